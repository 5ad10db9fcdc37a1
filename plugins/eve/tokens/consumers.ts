// Calls the plugins that use tokens. A plugin that fails does not stop the others, and the server logs its failure.
import { randomUUID } from 'node:crypto'
import {
  defineJob,
  eveConsumerApi,
  provideApi,
  z,
  type EveGrant,
  type EveScopeRequest,
  type PluginContext,
  type ProvidedApi,
} from '@muster-auth/sdk'
import type { EveContext } from '../context.ts'
import { scopeSchema, type Settings } from '../settings.ts'
import { loadGrants } from './token.ts'

const requestsSchema = z.array(
  z.object({ scope: scopeSchema, reason: z.string(), isOptional: z.boolean().optional() }),
)

/** The plugin asks for the scopes in its settings as any consumer does, so that other plugins can see all that is required. */
export const provideOwnScopes = ({ scopes }: Settings): ProvidedApi =>
  provideApi(eveConsumerApi, ({ translate }) => ({
    listScopeRequests: async (language) =>
      scopes.map((scope) => ({
        scope,
        reason: translate(
          language,
          scope === 'publicData'
            ? 'To notice if the character is sold.'
            : 'The admins of this server ask for it.',
        ),
      })),
    handleGrantChanges: async () => undefined,
  }))

/** Lists the scopes that plugins and the settings ask for. A scope is listed once for each reason. */
export async function listScopeRequests(context: EveContext, language: string): Promise<EveScopeRequest[]> {
  const requests: EveScopeRequest[] = []
  for (const [consumerId, consumer] of context.useAll(eveConsumerApi)) {
    try {
      requests.push(...requestsSchema.parse(await consumer.listScopeRequests(language)))
    } catch (error) {
      context.signal.throwIfAborted()
      context.log.warn('A plugin did not list its scopes', { consumerId, reason: String(error) })
    }
  }
  return requests
}

async function loadAllGrants(
  context: PluginContext,
  characterIds: readonly string[],
): Promise<Map<string, EveGrant>> {
  const grants = await loadGrants(context, characterIds)
  return new Map(characterIds.map((id) => [id, grants.get(id) ?? { scopes: [] }]))
}

/** Without this, a plugin that missed a revocation would go on using the data that the member has taken back. */
export const repeatReportJob = defineJob({
  id: 'repeat-grant-report',
  data: z.object({ consumerId: z.string(), characterIds: z.array(z.string()) }),
  run: ({ consumerId, characterIds }, context) =>
    context.transaction(async () => {
      await context
        .use(eveConsumerApi, consumerId)
        ?.handleGrantChanges(await loadAllGrants(context, characterIds))
    }),
})

/** Tells the plugins the grants that these characters have now. Call it in the transaction that has changed them. */
export async function reportGrants(context: PluginContext, characterIds: readonly string[]): Promise<void> {
  const consumers = context.useAll(eveConsumerApi)
  if (characterIds.length === 0) return
  const grants = await loadAllGrants(context, characterIds)
  for (const [consumerId, consumer] of consumers) {
    // A run with a key can wait for a plugin that is still off, as it may be during an import.
    await consumer
      .handleGrantChanges(new Map(grants))
      .catch(() =>
        context.enqueue(
          repeatReportJob,
          { consumerId, characterIds: [...characterIds] },
          { key: randomUUID() },
        ),
      )
  }
}
