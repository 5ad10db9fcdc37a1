import type { ServiceContext } from '@muster-auth/sdk'
import type { Mumble } from './ice/operations.ts'

/** A hook's context, with a connection that lasts as long as the hook. */
export interface Context extends ServiceContext {
  readonly mumble: Mumble
}
