import { graphql, type ResultOf } from '../../api/graphql.ts'
import { NAMES, orById, type NameSource } from '../../api/names.ts'
import { useTexts } from '../../i18n/texts.ts'
import { SEE_USERS, useViewer } from '../../shell/session.ts'
import { useName } from '../../ui/name-picker.tsx'
import { CHARACTERS } from '../people/sources.ts'
import { texts } from './texts.ts'

export const StateFields = graphql(`
  fragment AdminState on State {
    id
    name
    priority
    isGuest
    isPublic
    allianceIds
    corporationIds
    factionIds
    characterIds
    permissions
  }
`)

export type State = ResultOf<typeof StateFields>

export const LISTS = ['allianceIds', 'corporationIds', 'factionIds', 'characterIds'] as const

const NOTHING: NameSource = { key: 'nothing', search: async () => [], find: async () => null }

export function useSources() {
  const seesCharacters = useViewer().can(...SEE_USERS, 'characters.manage')
  return {
    allianceIds: orById(NAMES.alliance),
    corporationIds: orById(NAMES.corporation),
    factionIds: orById(NAMES.faction),
    characterIds: orById(seesCharacters ? CHARACTERS : NOTHING),
  }
}

const Name = ({ source, id }: { source: NameSource; id: string }) => (
  <li className="chip">{useName(source, id)}</li>
)

/** Shows which users a state applies to, with at most `maxNames` names from each list. */
export function Takes({ state, most }: { state: State; most: number }) {
  const t = useTexts(texts)
  const sources = useSources()
  const lists = LISTS.filter((list) => state[list].length > 0)
  if (state.isGuest) return t.takesRest
  if (state.isPublic) return t.takesAll
  if (lists.length === 0) return t.takesNobody
  return (
    <div className="stack tight">
      {lists.map((list) => (
        <div key={list} className="row">
          <span className="note">{t.lists[list]}</span>
          <ul className="chips">
            {state[list].slice(0, most).map((id) => (
              <Name key={id} source={sources[list]} id={id} />
            ))}
          </ul>
          {state[list].length > most && `+${state[list].length - most}`}
        </div>
      ))}
    </div>
  )
}
