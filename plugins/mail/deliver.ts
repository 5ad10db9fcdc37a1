import type { PluginContext } from '@muster-auth/sdk'
import { recordDelivery, type TransportName } from './failures.ts'
import type { DeliveryFailure } from './message.ts'
import type { TemplateName } from './settings.ts'

interface Delivery {
  readonly transport: TransportName
  readonly kind: 'link' | 'mail'
  readonly userId: string
  readonly template?: TemplateName
}

/** Sends a message, and records the result for the health check. It throws if the server should try again. */
export async function deliver(
  context: PluginContext,
  { transport, kind, ...logFields }: Delivery,
  send: () => Promise<DeliveryFailure | undefined>,
): Promise<void> {
  const { log } = context
  if (await context.isTrial()) return log.info(`A ${kind} was dropped, because of the trial`, logFields)
  const failure = await send()
  // If this error were passed on, a message that has been sent would be sent again.
  await recordDelivery(context, transport, logFields.userId, failure).catch((error: unknown) =>
    log.warn('A delivery could not be recorded', { ...logFields, reason: String(error) }),
  )
  if (!failure) log.info(`A ${kind} was sent`, logFields)
  else if (failure.isPermanent)
    log.error(`A ${kind} was refused for good`, { ...logFields, reason: failure.reason })
  else throw new Error(failure.reason)
}
