import { defineApi, provideApi, type PluginContext } from '@muster-auth/sdk'

interface Ranks {
  getRank(userId: string): Promise<number>
}

const ranksApi = defineApi<Ranks>('ranks')

// @ts-expect-error Every member is an async function.
defineApi<{ getRank(): number }>('sync')
// @ts-expect-error Every member is an async function.
defineApi<{ rank: number }>('value')

provideApi(ranksApi, () => ({ getRank: async (userId) => userId.length }))
// @ts-expect-error A function is missing.
provideApi(ranksApi, () => ({}))

export async function readRank({ use }: PluginContext): Promise<number | undefined> {
  // @ts-expect-error No plugin may provide it.
  await use(ranksApi).getRank('1')
  return use(ranksApi)?.getRank('1')
}
