// Plays the model with more seeds, and shows that it notices when any one safeguard is missing.
import { afterEach, expect, test, vi } from 'vitest'
import * as limits from '../../../server/brake/limits.ts'
import * as recentMoves from '../../../server/brake/recent-moves.ts'
import * as regain from '../../../server/services/closing/regain.ts'
import * as timing from '../../../server/services/closing/timing.ts'
import * as origins from '../../../server/smart-groups/engine/origins.ts'
import * as standing from '../../../server/smart-groups/engine/standing.ts'
import * as modes from '../../../server/smart-groups/manage/modes.ts'
import { playModel, PROMISES } from './model.ts'

afterEach(() => void vi.restoreAllMocks())

const SEEDS = (process.env.MODEL_SEEDS ?? '2').split(',').map(Number)

test.each(SEEDS)('the promises hold with the seed %i', (seed) =>
  expect(playModel(seed)).resolves.toBeUndefined(),
)

const { loadStandings } = standing

const forgetDeadlines: typeof loadStandings = async (...args) => {
  const byGroup = [...(await loadStandings(...args))]
  return new Map(
    byGroup.map(([id, byUser]) => [
      id,
      new Map([...byUser].map(([user, own]) => [user, { ...own, deadlines: [] }])),
    ]),
  )
}

test.each([
  {
    safeguard: 'waiting for the rules to catch up',
    turnOff: () => vi.spyOn(regain, 'findUsersRegainingAccess').mockResolvedValue(new Set()),
    episodes: /changeSides/,
    broken: PROMISES.entitled,
  },
  {
    safeguard: 'the wait of five minutes',
    turnOff: () => vi.spyOn(timing, 'loadWaitRule').mockResolvedValue(() => false),
    episodes: /slip blueMilitia/,
    broken: PROMISES.undo,
  },
  {
    safeguard: 'the limits',
    turnOff: () => vi.spyOn(limits, 'isOverLimits').mockResolvedValue(false),
    episodes: /slip wrongLimit/,
    broken: PROMISES.limit,
  },
  {
    safeguard: 'the memory of recent moves',
    turnOff: () => vi.spyOn(recentMoves, 'loadUndoRule').mockResolvedValue(() => []),
    episodes: /slip negateMiners/,
    broken: PROMISES.undo,
  },
  {
    safeguard: 'the undo of a switch',
    turnOff: () => vi.spyOn(modes, 'applyModeChange').mockResolvedValue('edit'),
    episodes: /slip autoLounge/,
    broken: PROMISES.undo,
  },
  {
    safeguard: "telling a member's own act from news",
    turnOff: () =>
      vi.spyOn(origins, 'findRuleOrigins').mockReturnValue({ common: 'automatic', byUser: new Map() }),
    episodes: /actAlone during a hold/,
    broken: PROMISES.ownActs,
  },
  {
    safeguard: 'the memory of deadlines',
    turnOff: () => vi.spyOn(standing, 'loadStandings').mockImplementation(forgetDeadlines),
    episodes: /actAlone quietly/,
    broken: PROMISES.ownActs,
  },
])('the model fails without $safeguard', async ({ turnOff, episodes, broken }) => {
  turnOff()
  await expect(playModel(1, episodes)).rejects.toThrow(broken)
})
