import { memoize } from 'es-toolkit'
import { FOLLOWS_PARENT } from '../platform/graphql/access.ts'
import type { Builder } from '../platform/graphql/builder.ts'
import { load, type BatchLoader } from '../platform/graphql/context.ts'
import { formatMessage, type OwnedMessage } from '../platform/message.ts'
import { chooseLanguage, findTranslations } from '../plugin-api/translations.ts'
import { ru } from './ru.ts'

const SERVER = { id: undefined, translations: { ru } }

interface TextRequest {
  readonly message: OwnedMessage
  readonly language: string | null | undefined
}

const textLoader: BatchLoader<TextRequest, string> = async (requests, context) => {
  const owners = [SERVER, ...context.app.plugins.all]
  const ownLanguage = requests.some(({ language }) => !language)
    ? await chooseLanguage(context, owners)
    : 'en'
  const getTranslator = memoize((language: string) => {
    const getTranslations = memoize((pluginId: string | undefined) =>
      findTranslations(owners.find(({ id }) => id === pluginId) ?? {}, language),
    )
    return (key: string, pluginId: string | undefined) => getTranslations(pluginId)?.get(key)
  })
  return requests.map(({ message, language }) =>
    formatMessage(message, getTranslator(language || ownLanguage)),
  )
}

export function messageSchema(builder: Builder): void {
  builder.objectType('Message', {
    ...FOLLOWS_PARENT,
    description: 'A text that can be read in several languages.',
    fields: (t) => ({
      text: t.string({
        description: 'Plain text. Any part that has no translation is in English.',
        args: {
          language: t.arg.string({
            description:
              "Such as `ru` or `pt-BR`. The default is the caller's own language, or else one from the header Accept-Language.",
          }),
        },
        resolve: (message, { language }, context) => load(context, textLoader, { message, language }),
      }),
      key: t.exposeString('key', {
        description:
          'The English text, with a `{name}` for each value. It is `{text}` for a text that cannot be translated.',
      }),
      values: t.field({
        type: 'JSON',
        description:
          'The values by name. Each is a string, a number, a message as `{ key, values?, pluginId? }`, or a list to join with commas. A message without `pluginId` has the same owner as the message that contains it.',
        resolve: ({ values }) => values ?? {},
      }),
      pluginId: t.exposeID('pluginId', {
        nullable: true,
        description: "The plugin whose `translations` apply to the key. Null for the server's own texts.",
      }),
    }),
  })
}
