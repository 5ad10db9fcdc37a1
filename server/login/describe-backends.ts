import { z } from 'zod'
import type { App } from '../platform/app.ts'
import { toJsonSchema } from '../platform/plugins/host.ts'
import { listBackends, PASSWORD_BACKEND, getBackendTitle } from './backends.ts'
import { getLoginPath } from './redirect.ts'

/** What a login page needs to know of a backend. */
export interface LoginBackend {
  readonly id: string
  readonly title: string
  readonly takesPassword: boolean
  readonly credentialsSchema: object | null
  readonly loginPath: string | null
  readonly provesCharacters: boolean
  readonly canSync: boolean
}

const passwordCredentials = z.object({ identifier: z.string(), password: z.string() })

function describeCredentials(id: string, credentials: z.ZodObject | undefined) {
  const schema = credentials && toJsonSchema(credentials, 'input', `backend "${id}"`)
  const needsNoOtherFields = (schema?.required ?? []).every((key) => key in passwordCredentials.shape)
  return {
    credentialsSchema: schema ?? null,
    takesPassword: Boolean(schema?.properties?.password) && needsNoOtherFields,
  }
}

export const describeBackends = (app: App): LoginBackend[] =>
  listBackends(app).map((backend) =>
    backend === PASSWORD_BACKEND
      ? {
          id: PASSWORD_BACKEND,
          title: 'Password',
          loginPath: null,
          provesCharacters: false,
          canSync: false,
          ...describeCredentials(PASSWORD_BACKEND, passwordCredentials),
        }
      : {
          id: backend.id,
          title: getBackendTitle(backend),
          loginPath: backend.definition.redirect ? getLoginPath(backend) : null,
          provesCharacters: backend.definition.provesCharacters ?? false,
          canSync: backend.definition.getUser !== undefined,
          ...describeCredentials(backend.id, backend.definition.credentials),
        },
  )
