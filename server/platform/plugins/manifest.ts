import type {
  BackendDefinition,
  Fact,
  Hooks,
  Plugin,
  RouteDefinition,
  ServiceDefinition,
} from '@muster-auth/sdk'
import { z } from 'zod'
import { MAX_JOB_CONCURRENCY, MAX_JOB_TIMEOUT_MS } from '../job-queues.ts'
import { httpUrl, timeoutMs } from '../setting-types.ts'
import { BASE_PATH, CALLBACK_PATH, ROUTE_PATH } from './paths.ts'

const FACTS = {
  characters: 0,
  mainCharacter: 0,
  state: 0,
  groups: 0,
  serviceAccounts: 0,
  identities: 0,
} satisfies Record<Fact, 0>

export const ALL_FACTS = Object.keys(FACTS).filter((name): name is Fact => name in FACTS)

const id = z
  .string()
  .max(40)
  .regex(/^[a-z][a-z\d]*(-[a-z\d]+)*$/, 'Expected lower-case words joined by hyphens')
const snakeCase = z.string().regex(/^[a-z][a-z\d]*(_[a-z\d]+)*$/, 'Expected lower snake case')
const callable = z.custom((value) => typeof value === 'function', 'Expected a function')
const optionalCallable = callable.optional()
// This checks the shape and not the class, because a plugin may bring its own copy of zod.
const schema = z.custom<z.ZodType>(
  (value) => typeof value === 'object' && value !== null && 'safeParse' in value && 'toJSONSchema' in value,
  'Expected a zod schema',
)
const described = { name: z.string().min(1), description: z.string() }
const field = { ...described, name: z.string().regex(/^[a-z][A-Za-z\d]*$/, 'Expected camel case') }
const event = z.object({ name: snakeCase, data: schema })
// The object is strict, because a misspelt condition would let everyone through.
const guard = z.union(
  [
    z.literal('public'),
    z
      .strictObject({
        permission: z.string().includes('.', 'Expected a full name, such as <plugin id>.<id>'),
        backends: z.array(z.string()).min(1, 'Expected a backend, or nobody could pass'),
        verifiedEmail: z.boolean(),
        verifiedPhone: z.boolean(),
        mainCharacter: z.boolean(),
      })
      .partial(),
  ],
  `Expected 'public' or an object of conditions, such as {} for any login`,
)

const visibility = { visibleTo: guard.optional(), guard: guard.optional() }

function uniqueList<Key extends string, Item extends z.ZodType<Record<Key, string>>>(key: Key, item: Item) {
  return z
    .array(item)
    .superRefine((items, context) => {
      for (const [index, each] of items.entries()) {
        if (items.findIndex((other) => other[key] === each[key]) === index) continue
        context.addIssue({ code: 'custom', path: [index, key], message: `"${each[key]}" is used twice` })
      }
    })
    .optional()
}

const hooks = z.strictObject({
  provide_email: optionalCallable,
  change_email: optionalCallable,
  before_authenticate: optionalCallable,
  after_authenticate: optionalCallable,
  before_session: optionalCallable,
  populate_user: optionalCallable,
  backend_error: optionalCallable,
  verify_email: optionalCallable,
  verify_phone: optionalCallable,
  reset_password_email: optionalCallable,
  reset_password_phone: optionalCallable,
} satisfies Record<keyof Hooks, z.ZodType>)

const operation = z.strictObject({
  ...field,
  guard,
  input: schema.optional(),
  output: schema,
  resolve: callable,
})

const job = z
  .strictObject({
    id,
    schedule: z.string().optional(),
    data: schema.optional(),
    timeoutMs: z
      .int()
      .min(1)
      .max(MAX_JOB_TIMEOUT_MS, `Expected at most ${MAX_JOB_TIMEOUT_MS} ms, which is 23 hours`)
      .optional(),
    concurrency: z.int().min(1).max(MAX_JOB_CONCURRENCY).optional(),
    run: callable,
  })
  .refine(
    ({ schedule, data }) => !schedule || !data || data.safeParse({}).success,
    'A scheduled run gets {}, so its data must require nothing',
  )

// The object is strict, because a misspelt `createUsers` would let everyone in.
const backend = z
  .strictObject({
    id,
    title: z.string().min(1).optional(),
    credentials: schema.optional(),
    authenticate: optionalCallable,
    redirect: z
      .object({
        callbackPaths: z
          .array(z.string().max(100).regex(CALLBACK_PATH, 'Expected a path such as /sso/callback'))
          .optional(),
        begin: callable,
        complete: callable,
      })
      .optional(),
    getUser: optionalCallable,
    findUser: optionalCallable,
    afterLogin: optionalCallable,
    afterRefusal: optionalCallable,
    linkExisting: z.enum(['username', 'email']).optional(),
    createUsers: z.boolean().optional(),
    updateUsers: z.boolean().optional(),
    ownsEmails: z.boolean().optional(),
    permitEmptyPassword: z.boolean().optional(),
    storesPassword: z.boolean().optional(),
    provesCharacters: z.boolean().optional(),
    mainCharacterOnly: z.boolean().optional(),
    adoptsGroups: z.array(z.string()).optional(),
    managesGroup: optionalCallable,
    syncSchedule: z.string().optional(),
    timeoutMs: timeoutMs.optional(),
  } satisfies Record<keyof BackendDefinition, z.ZodType>)
  .refine(
    (each) => !each.credentials === !each.authenticate,
    'Expected credentials and authenticate together',
  )
  .refine((each) => each.authenticate ?? each.redirect, 'Expected authenticate or redirect')
  .refine((each) => !each.syncSchedule || each.getUser, 'A syncSchedule needs getUser')

// The object is strict, because with a misspelt `deleteUser` nobody would ever be removed.
const service = z
  .strictObject({
    id,
    title: z.string().min(1).optional(),
    url: z.url().optional(),
    nicknameLimit: z.int().min(1).optional(),
    hasPasswords: z.boolean().optional(),
    activate: optionalCallable,
    redirect: z.object({ begin: callable, complete: callable }).optional(),
    deleteUser: optionalCallable,
    setPassword: optionalCallable,
    needsPassword: optionalCallable,
    acceptImportedPasswords: optionalCallable,
    validateUser: optionalCallable,
    updateGroups: optionalCallable,
    updateGroupsBulk: optionalCallable,
    syncNickname: optionalCallable,
    syncNicknamesBulk: optionalCallable,
    cleanNickname: optionalCallable,
    inspect: optionalCallable,
    listUnlinked: optionalCallable,
    removeUnlinked: optionalCallable,
    notify: optionalCallable,
    hasAccess: optionalCallable,
    isVisible: optionalCallable,
    actions: uniqueList('id', z.object({ id, title: z.string().min(1), run: callable })),
  } satisfies Record<keyof ServiceDefinition, z.ZodType>)
  .refine((each) => !(each.activate && each.redirect), 'Expected activate or redirect, but not both')
  .refine((each) => !each.needsPassword || each.setPassword, 'With needsPassword, expected setPassword')
  .refine((each) => !each.removeUnlinked || each.listUnlinked, 'With removeUnlinked, expected listUnlinked')

const route = z.strictObject({
  name: id,
  path: z.string().regex(ROUTE_PATH, 'Expected a path such as /, /pages/:title or /files/*path'),
  methods: z
    .array(z.enum(['GET', 'POST', 'PUT', 'PATCH', 'DELETE']))
    .min(1)
    .optional(),
  guard: guard.optional(),
  loginUrl: z.union([httpUrl, z.string().regex(/^\/(?![/\\])/)], 'Expected a path or a URL').optional(),
  handle: callable,
} satisfies Record<keyof RouteDefinition, z.ZodType>)

const menuEntry = z.strictObject({
  id,
  title: z.string().min(1),
  to: z.union(
    [
      httpUrl,
      z.object({ name: id, path: z.string().regex(/^[^:*]*$/, 'Expected a route without parameters') }),
    ],
    'Expected a route without parameters, or an http or https URL',
  ),
  guard: guard.optional(),
  order: z.number().optional(),
})

const page = z
  .strictObject({
    id,
    title: z.string().min(1),
    guard,
    isInMenu: z.boolean().optional(),
    order: z.number().optional(),
    input: schema.optional(),
    render: callable,
  })
  .refine(
    ({ isInMenu = true, input }) => !isInMenu || !input || input.safeParse({}).success,
    'The menu opens a page without input, so set isInMenu to false or make its input optional',
  )

const userPanel = z.strictObject({
  id,
  title: z.string().min(1),
  visibleTo: guard.optional(),
  render: callable,
})

const importer = z
  .strictObject({
    id,
    source: z.literal('allianceauth'),
    models: z.record(z.string().regex(/^[a-z\d_]+\.[a-z\d_]+$/), schema, {
      error: ({ code }) => (code === 'invalid_key' ? 'Expected app.model, in lower case' : undefined),
    }),
    filters: z.record(z.string(), callable).optional(),
    run: optionalCallable,
    clear: callable,
  })
  .refine(
    ({ models, filters = {} }) => Object.keys(filters).every((model) => model in models),
    'Expected each model of filters to be in models too',
  )

const translations = z.record(
  z.string().regex(/^[a-z]{2,3}(-[a-z\d]+)*$/i),
  z.record(z.string(), z.string()),
  {
    error: ({ code }) => (code === 'invalid_key' ? 'Expected a language such as ru or pt-BR' : undefined),
  },
)

/** Checks at run time what the SDK's `Plugin` type describes. */
export const manifest = z
  .strictObject({
    id,
    title: z.string().min(1).optional(),
    description: z.string().optional(),
    version: z.string().optional(),
    sdk: z.string().optional(),
    migrations: uniqueList('name', z.object({ name: z.string().min(1).max(255), sql: z.string() })),
    permissions: uniqueList(
      'id',
      z.object({ id: snakeCase, description: z.string(), isAdmin: z.boolean().optional() }),
    ),
    filters: uniqueList(
      'id',
      z.object({
        id,
        ...described,
        config: schema,
        needs: z.array(z.enum(Object.keys(FACTS))),
        readsUsername: z.boolean().optional(),
        describe: optionalCallable,
        auditFilter: callable,
        processFilter: optionalCallable,
      }),
    ),
    services: uniqueList('id', service),
    userTypes: uniqueList(
      'id',
      z.strictObject({
        id,
        ...described,
        title: z.string().optional(),
        fields: schema,
        loginField: z.string().optional(),
        displayName: optionalCallable,
        realName: optionalCallable,
      }),
    ),
    backends: uniqueList('id', backend),
    extractors: uniqueList('id', z.object({ id, extract: callable })),
    sessionStores: uniqueList(
      'id',
      z.object({ id, save: callable, get: callable, list: callable, delete: callable }),
    ),
    queries: uniqueList('name', operation),
    pagedQueries: uniqueList(
      'name',
      operation.omit({ output: true }).extend({ node: schema, key: z.string(), count: callable }),
    ),
    mutations: uniqueList('name', operation.extend({ isAttempt: z.boolean().optional() })),
    subscriptions: uniqueList('name', z.strictObject({ ...field, ...visibility, event })),
    userFields: uniqueList(
      'name',
      z.strictObject({
        ...field,
        ...visibility,
        title: z.string().min(1).optional(),
        input: schema.optional(),
        output: schema,
        resolve: callable,
      }),
    ),
    commands: uniqueList(
      'name',
      z.strictObject({
        ...described,
        name: id,
        input: schema.optional(),
        positional: z.array(z.string()).optional(),
        run: callable,
      }),
    ),
    basePath: z.string().regex(BASE_PATH, 'Expected a path such as / or /wiki').optional(),
    routes: uniqueList('name', route),
    pages: uniqueList('id', page),
    userPanels: uniqueList('id', userPanel),
    menuEntries: uniqueList('id', menuEntry),
    translations: translations.optional(),
    events: uniqueList('name', event),
    handlers: uniqueList('id', z.object({ id, event, handle: callable })),
    hooks: hooks.optional(),
    jobs: uniqueList('id', job),
    losses: uniqueList(
      'id',
      z.strictObject({
        id,
        title: z.string().min(1),
        countUsers: callable,
        listDue: callable,
        apply: callable,
      }),
    ),
    provides: uniqueList('id', z.object({ id, create: callable })),
    importers: uniqueList('id', importer),
    placeholderDomain: z.string().min(1).optional(),
    health: optionalCallable,
    stop: optionalCallable,
  } satisfies Record<keyof Plugin, z.ZodType>)
  .superRefine(({ routes = [], menuEntries = [] }, context) => {
    for (const [index, { to }] of menuEntries.entries()) {
      if (typeof to === 'string' || routes.some(({ name }) => name === to.name)) continue
      const message = `The plugin does not list the route "${to.name}"`
      context.addIssue({ code: 'custom', path: ['menuEntries', index, 'to'], message })
    }
  })
