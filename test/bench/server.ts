// The process that is measured: the built server, which also sweeps when its parent asks.
import { readFileSync } from 'node:fs'
import { definePlugin, defineService } from '@muster-auth/sdk'
import { BENCH_LIMITS } from './limits.ts'

const built = (path: string) => import(new URL(`../../dist/server/${path}`, import.meta.url).href)
const { keepHeapSmall, pauseNewSpaceGrowth, resumeNewSpaceGrowth } = await built('platform/heap.js')
keepHeapSmall()
pauseNewSpaceGrowth()

const { openMuster } = await built('muster.js')
const { sweep } = await built('smart-groups/triggers/sweep.js')
const { OPERATOR } = await built('platform/access/actor.js')
const { createToken } = await built('sessions/tokens.js')

const [databaseUrl, dataDir, role] = process.argv.slice(2)
const synced = { groups: new Set<string>(), nicknames: new Set<string>() }
const instant = defineService({
  id: 'instant',
  updateGroups: ({ userId }) => void synced.groups.add(userId),
  syncNickname: ({ userId }) => void synced.nicknames.add(userId),
})
const plugins = role === 'services' ? [definePlugin({ id: 'instant', services: [instant] })] : []
// A leap day, so that no scheduled sweep falls into a measurement.
const config = {
  port: 0,
  logLevel: 'warn',
  plugins,
  limits: BENCH_LIMITS,
  smartGroups: { sweepSchedule: '0 0 29 2 *' },
}

const muster = await openMuster({ config, dataDir, databaseUrl, isWorker: true })
const url = await muster.serve()
resumeNewSpaceGrowth()
const { secret } = await createToken(muster.app, OPERATOR, 1, { name: 'bench' })

const commands = {
  async sweep() {
    const start = performance.now()
    const { runs } = await sweep(muster.app)
    return { milliseconds: performance.now() - start, runs }
  },
  // The maxRSS of resourceUsage() would start at the size of the parent, from which this process was forked.
  peakMegabytes: () => Number(/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))![1]) / 1024,
  synced: () => Math.min(synced.groups.size, synced.nicknames.size),
}

process.on(
  'message',
  (name: string) => void Promise.resolve(commands[name]()).then((result) => process.send!(result)),
)
process.on('disconnect', () => void muster[Symbol.asyncDispose]())
process.send!({ url, secret })
