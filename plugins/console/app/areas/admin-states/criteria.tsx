import { graphql, type ResultOf } from '../../api/graphql.ts'
import { NAME_SOURCES, allowAnyEveId, type NameSource } from '../../api/name-sources.ts'
import { useTexts } from '../../i18n/texts.ts'
import { SEE_USERS, useViewer } from '../../shell/session.ts'
import { useName } from '../../ui/name-picker.tsx'
import { CHARACTERS } from '../people/name-sources.ts'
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

export const ID_LISTS = ['allianceIds', 'corporationIds', 'factionIds', 'characterIds'] as const

const EMPTY_SOURCE: NameSource = { key: 'nothing', search: async () => [], find: async () => null }

export function useStateNameSources() {
  const canSeeCharacters = useViewer().can(...SEE_USERS, 'characters.manage')
  return {
    allianceIds: allowAnyEveId(NAME_SOURCES.alliance),
    corporationIds: allowAnyEveId(NAME_SOURCES.corporation),
    factionIds: allowAnyEveId(NAME_SOURCES.faction),
    characterIds: allowAnyEveId(canSeeCharacters ? CHARACTERS : EMPTY_SOURCE),
  }
}

const Name = ({ source, id }: { source: NameSource; id: string }) => (
  <li className="chip">{useName(source, id)}</li>
)

/** Shows which users a state applies to, with at most `maxNames` names from each list. */
export function StateCriteria({ state, maxNames }: { state: State; maxNames: number }) {
  const t = useTexts(texts)
  const sources = useStateNameSources()
  const lists = ID_LISTS.filter((list) => state[list].length > 0)
  if (state.isGuest) return t.takesRest
  if (state.isPublic) return t.takesAll
  if (lists.length === 0) return t.takesNobody
  return (
    <div className="stack tight">
      {lists.map((list) => (
        <div key={list} className="row">
          <span className="note">{t.lists[list]}</span>
          <ul className="chips">
            {state[list].slice(0, maxNames).map((id) => (
              <Name key={id} source={sources[list]} id={id} />
            ))}
          </ul>
          {state[list].length > maxNames && `+${state[list].length - maxNames}`}
        </div>
      ))}
    </div>
  )
}
