import { randomUUID } from 'node:crypto'
import type { ProvidedApi } from '../api.ts'
import type { BackendContext } from '../backend.ts'
import type { Secrets } from '../context.ts'
import type { FilterContext } from '../filter.ts'
import type { RouteContext } from '../route.ts'
import type { ServiceContext } from '../service.ts'

/** A context that can be passed to any filter, service, backend, route, resolver, handler or job. */
export interface TestContext extends FilterContext, ServiceContext, BackendContext, RouteContext {}

const ignore = () => undefined

const needsServer = (member: string) => (): never => {
  throw new Error(
    `context.${member} needs a server. Give the test one of your own, or use contextOf() of muster-auth/testing.`,
  )
}

function createInMemorySecrets(): Secrets {
  const texts = new Map<string, string>()
  return {
    seal(text) {
      const sealed = randomUUID()
      texts.set(sealed, text)
      return sealed
    },
    open: (sealed) => texts.get(sealed),
  }
}

const createDefaultContext = (): Omit<TestContext, 'use' | 'useAll'> => ({
  log: { debug: ignore, info: ignore, warn: ignore, error: ignore },
  now: () => new Date(),
  signal: new AbortController().signal,
  isTrial: async () => false,
  secrets: createInMemorySecrets(),
  translate: (_language, text, values = {}) =>
    Object.entries(values).reduce((all, [name, value]) => all.split(`{${name}}`).join(String(value)), text),
  transaction: (work) => work(),
  resultOf: (filterId) => ({ check: null, message: '', filterName: `Filter ${filterId}` }),
  managedGroups: [],
  reservedNames: [],
  request: null,
  caller: null,
  params: {},
  language: 'en',

  sql: needsServer('sql'),
  emit: needsServer('emit'),
  enqueue: needsServer('enqueue'),
  urlFor: needsServer('urlFor'),
  verifyPassword: needsServer('verifyPassword'),
  characters: {
    list: needsServer('characters'),
    findByNames: needsServer('characters'),
    owners: needsServer('characters'),
    listRemoved: needsServer('characters'),
    update: needsServer('characters'),
    releaseIfSold: needsServer('characters'),
  },
  organizations: {
    get: needsServer('organizations'),
    getMany: needsServer('organizations'),
    findByNames: needsServer('organizations'),
    save: needsServer('organizations'),
  },
  groups: { list: needsServer('groups') },
  states: { list: needsServer('states') },
  filters: { listInUse: needsServer('filters') },
  applyLosses: needsServer('applyLosses'),
  session: {
    checkCredentials: needsServer('session'),
    logIn: needsServer('session'),
    logOut: needsServer('session'),
    getPendingUser: needsServer('session'),
    completeStep: needsServer('session'),
    beginLink: needsServer('session'),
  },
  users: {
    get: needsServer('users'),
    getMany: needsServer('users'),
    findByNames: needsServer('users'),
    facts: needsServer('users'),
    permissions: needsServer('users'),
    list: needsServer('users'),
    count: needsServer('users'),
    isPlaceholderEmail: needsServer('users'),
    setEmails: needsServer('users'),
    filterEditable: needsServer('users'),
    getVerifiedEmail: needsServer('users'),
    identities: needsServer('users'),
    notify: needsServer('users'),
    reportChange: needsServer('users'),
  },
})

/**
 * Builds a context for calling a plugin's functions directly. The given members replace or extend the
 * defaults.
 *
 * By default, the log is silent, there is no trial, the caller is anonymous, texts stay in English, and the
 * results of other filters are unknown. Members that need a server, such as `sql`, throw an error that says so.
 * `use` finds only the stand-ins that are given as `provides`.
 *
 * @example
 * await wiki.activate?.(buildUser(), buildContext({ password: 'a password' }))
 */
export function buildContext<Given extends object = object>(
  given?: Given & Partial<TestContext> & { readonly provides?: readonly ProvidedApi[] },
): TestContext & Given {
  const use: TestContext['use'] = (api) =>
    // oxlint-disable-next-line typescript/no-unsafe-type-assertion -- `provideApi` has checked the type for this id
    given?.provides?.find(({ id }) => id === api.id)?.create(context) as typeof api.type
  const useAll: TestContext['useAll'] = (api) => {
    const standIn = use(api)
    return new Map(standIn ? [['stand-in', standIn]] : [])
  }
  const context = Object.assign({ ...createDefaultContext(), use, useAll }, given)
  return context
}
