import { defineFeature } from '../platform/feature.ts'
import { checkLoginSettings } from './check-settings.ts'
import { backendRoutes } from './login-routes.ts'
import { loginSchema, sessionSchema } from './schema.ts'
import { sessionSettings } from './settings.ts'
import { purgeSessions } from './stores.ts'
import { tokenSchema } from './token-schema.ts'

/** How a caller stays logged in: sessions and API tokens. */
export const sessionsFeature = defineFeature({
  settings: sessionSettings,
  checkSettings: checkLoginSettings,
  schema: [loginSchema, sessionSchema, tokenSchema],
  routes: backendRoutes,
  jobs: (app) => [purgeSessions(app)],
})
