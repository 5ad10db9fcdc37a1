// Plays the model, and shows that it notices when any one safeguard is missing.
import { registerHooks } from 'node:module'
import { pathToFileURL } from 'node:url'
import { expect, test } from 'vitest'
import { packageRoot } from '../../../server/platform/package-root.ts'
import { playModel, PROMISES } from './model.ts'

const SEEDS = (process.env.MODEL_SEEDS ?? '1').split(',').map(Number)

test.each(SEEDS)('the promises hold with the seed %i', (seed) =>
  expect(playModel(seed)).resolves.toBeUndefined(),
)

interface Safeguard {
  readonly name: string
  /** The safeguard is turned off by replacing some text in this file of the server. */
  readonly edit: readonly [file: string, text: string, replacement: string]
  readonly episodes: RegExp
  readonly broken: string
}

/** Loads a second copy of the model and the server, with one edit. The server has no switch for this, on purpose. */
async function importModelWithout({ name, edit: [file, text, replacement] }: Safeguard) {
  const root = pathToFileURL(packageRoot).href
  const query = `?without=${name.replaceAll(/\W/g, '-')}`
  const isOwn = (url: string) => url.startsWith(`${root}/server/`) || url.startsWith(`${root}/test/`)
  let isEdited = false
  const hooks = registerHooks({
    resolve(specifier, context, next) {
      const resolved = next(specifier, context)
      const isCopied =
        context.parentURL?.endsWith(query) && isOwn(resolved.url) && !resolved.url.includes('/generated/')
      return isCopied ? { ...resolved, url: resolved.url + query } : resolved
    },
    load(url, context, next) {
      const loaded = next(url, context)
      if (url !== `${root}/server/${file}${query}`) return loaded
      const source = Buffer.from(loaded.source as Buffer).toString()
      isEdited = source.includes(text)
      return { ...loaded, source: source.replace(text, replacement) }
    },
  })
  const model = await import(`./model.ts${query}`).finally(() => hooks.deregister())
  if (!isEdited) throw new Error(`server/${file} no longer has the text ${text}`)
  return model
}

const SAFEGUARDS: Safeguard[] = [
  {
    name: 'waiting for the rules to catch up',
    edit: [
      'services/closing/close-pending.ts',
      'await findUsersRegainingAccess(app, service, ready)',
      'new Set()',
    ],
    episodes: /changeSides/,
    broken: PROMISES.entitled,
  },
  {
    name: 'the wait of five minutes',
    edit: ['services/closing/timing.ts', 'mustWait(editId)', 'false'],
    episodes: /slip blueMilitia/,
    broken: PROMISES.undo,
  },
  {
    name: 'the limits',
    edit: ['brake/limits.ts', 'percent >= 100', 'true'],
    episodes: /slip wrongLimit/,
    broken: PROMISES.limit,
  },
  {
    name: 'the undo of additions',
    edit: ['smart-groups/engine/decide.ts', "findUndoneMove(standing, 'addition', origin)", 'false'],
    episodes: /slip negateMiners/,
    broken: PROMISES.undo,
  },
  {
    name: 'the undo of removals',
    edit: ['brake/recent-moves.ts', '(origin) ? UNDONE_BY_EDITS : []', '(origin) ? [] : []'],
    episodes: /slip blueMilitia/,
    broken: PROMISES.undo,
  },
  {
    name: 'the undo of a switch',
    edit: ['smart-groups/manage/modes.ts', 'before.adds && !after.adds', 'false'],
    episodes: /slip autoLounge/,
    broken: PROMISES.undo,
  },
  {
    name: "the exception for a member's own acts",
    edit: ['brake/brake.ts', "['self', 'admin',", "['admin',"],
    episodes: /actAlone during a hold/,
    broken: PROMISES.ownActs,
  },
  {
    name: 'the memory of deadlines',
    edit: ['smart-groups/engine/decide.ts', "origin === 'self' ?", 'false ?'],
    episodes: /actAlone quietly/,
    broken: PROMISES.ownActs,
  },
]

// Each case loads the whole server again, so only `npm run test:model` runs them.
test.each(process.env.MODEL_SAFEGUARDS ? SAFEGUARDS : [])(
  'the model fails without $name',
  async (safeguard) => {
    const model = await importModelWithout(safeguard)
    await expect(model.playModel(1, safeguard.episodes)).rejects.toThrow(safeguard.broken)
  },
)
