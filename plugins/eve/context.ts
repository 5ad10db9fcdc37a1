import type { JobDefinition, PluginContext } from '@muster-auth/sdk'
import type { AccessTokenVerifier } from './access-token.ts'
import type { Settings } from './settings.ts'

/** The context of one call, with the parts of the plugin that all calls share. */
export interface EveContext extends PluginContext {
  readonly settings: Settings
  readonly verifyAccessToken: AccessTokenVerifier
  readonly jobs: Readonly<Record<'checkTokens' | 'revokeTokens', JobDefinition>>
}

export type ToEveContext = (context: PluginContext) => EveContext
