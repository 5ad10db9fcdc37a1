// A plugin may use a name that the server takes only in a later release. The plugin's clients must keep working, so
// the plugin keeps the name, and the server's field or type is offered with "muster" before its name.
import { upperFirst } from 'es-toolkit'
import { GraphQLSchema, isObjectType, type GraphQLInterfaceType, type GraphQLObjectType } from 'graphql'
import { RESERVED_NAMES } from './reserved-names.ts'

/** No name of the server or of a plugin's field begins like this. */
export const TEMPORARY_PREFIX = 'Of_plugin_'

const removePrefix = (name: string) =>
  name.startsWith(TEMPORARY_PREFIX) ? name.slice(TEMPORARY_PREFIX.length) : undefined

/** The name of a field of the server, or of a new default plugin, that has given way. */
export const toFallbackName = (name: string) => `muster${upperFirst(name)}`

function renameField(type: GraphQLObjectType | GraphQLInterfaceType, from: string, to: string): void {
  const fields = type.getFields()
  const field = fields[from]
  if (!field) return
  if (fields[to]) throw new Error(`${type.name}.${to} is declared twice.`)
  Reflect.deleteProperty(fields, from)
  fields[to] = Object.assign(field, { name: to })
}

/** Gives the plugins their real names in a schema that was built with the temporary prefix. */
export function resolveNameClashes(schema: GraphQLSchema, warn: (message: string) => void): GraphQLSchema {
  function giveWay(name: string, newName: string): void {
    if (RESERVED_NAMES.has(name)) throw new Error(`${name} is one of Muster's own names. Choose another.`)
    warn(
      `A plugin has the name ${name}, which Muster now uses too. The plugin keeps it, and Muster's own is named ${newName}. ` +
        "Programs that need Muster's own, which may include the console, work once the plugin has taken another name.",
    )
  }

  const types = Object.values(schema.getTypeMap())
  for (const type of types.filter(isObjectType)) {
    for (const temporary of Object.keys(type.getFields())) {
      const name = removePrefix(temporary)
      if (name === undefined) continue
      if (type.getFields()[name]) {
        const newName = toFallbackName(name)
        giveWay(`${type.name}.${name}`, newName)
        // A field of an interface has the same name in every type that implements it.
        const shared = type.getInterfaces().filter((each) => each.getFields()[name])
        const owners = [type, ...shared, ...shared.flatMap((each) => schema.getPossibleTypes(each))]
        for (const owner of owners) renameField(owner, name, newName)
      }
      renameField(type, temporary, name)
    }
  }
  for (const type of types) {
    const name = upperFirst(removePrefix(type.name) ?? '')
    if (!name) continue
    const own = schema.getType(name)
    if (own) {
      giveWay(name, `Muster${name}`)
      Object.assign(own, { name: `Muster${name}` })
    }
    Object.assign(type, { name, description: type.description?.replaceAll(TEMPORARY_PREFIX, '') })
  }
  return new GraphQLSchema(schema.toConfig())
}
