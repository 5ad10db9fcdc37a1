import { pick } from 'es-toolkit'
import { useParams } from 'wouter'
import { graphql, type ResultOf } from '../../api/graphql.ts'
import { NAME_SOURCES, type NameSource } from '../../api/name-sources.ts'
import { useQuery } from '../../api/query.ts'
import { request } from '../../api/request.ts'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { NotFound } from '../../shell/error-pages.tsx'
import { useViewer } from '../../shell/session.ts'
import { Card } from '../../ui/card.tsx'
import { CheckboxField, TextField } from '../../ui/fields.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { NamePicker, NamesPicker } from '../../ui/name-picker.tsx'
import { PageHeader } from '../../ui/page-header.tsx'
import { FilterCatalogue, type Catalogue } from '../admin-filters/catalogue.ts'
import { RuleEditor } from '../admin-filters/editor/editor.tsx'
import { FilterNodes } from '../admin-filters/editor/node.tsx'
import { useDraft } from '../admin-filters/editor/use-draft.ts'
import { BEHAVIOUR_SWITCHES, NOTIFICATION_SWITCHES, SwitchFields, type Switches } from './switches.tsx'
import { texts } from './texts.ts'

const StoredSmartGroup = graphql(
  `
    query SmartGroupToEdit($id: ID!) {
      smartGroup(id: $id) {
        id
        name
        ...Switches
        filters {
          id
        }
        group {
          states {
            id
          }
        }
      }
      organizations(first: 1) {
        nodes {
          id
        }
      }
    }
  `,
  [SwitchFields],
)

const OrdinaryGroups = graphql(`
  query OrdinaryGroups($search: String) {
    groups(search: $search) {
      nodes {
        id
        name
        smartGroup {
          id
        }
      }
    }
  }
`)

const ORDINARY_GROUPS: NameSource = {
  ...NAME_SOURCES.group,
  key: 'ordinary group',
  search: async (search) =>
    (await request(OrdinaryGroups, { search })).groups.nodes.filter(({ smartGroup }) => !smartGroup),
}

const DEFAULT_SWITCHES: Omit<Switches, 'requiresMain'> = {
  isEnabled: true,
  isAuto: false,
  allowGrace: false,
  checkOnlyOnJoin: false,
  ignoreMissingFilters: false,
  notifyOnAdd: false,
  notifyOnGrace: true,
  notifyOnRemove: true,
}

export default function EditSmartGroup() {
  const { id = '' } = useParams()
  const stored = useQuery(StoredSmartGroup, { id })
  const filters = useQuery(FilterCatalogue, {})
  return (
    <Loaded query={stored}>
      {(data) =>
        id && !data.smartGroup ? (
          <NotFound />
        ) : (
          <Loaded query={filters}>{(catalogue) => <GroupEditor {...data} catalogue={catalogue} />}</Loaded>
        )
      }
    </Loaded>
  )
}

function GroupEditor({
  smartGroup,
  organizations,
  catalogue,
}: ResultOf<typeof StoredSmartGroup> & { catalogue: Catalogue }) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const canManageGroups = useViewer().can('groups.manage')
  const groupId: string | null = smartGroup?.id ?? null
  // A community that does not play EVE has no organizations, and no main characters to require.
  const switches = smartGroup ?? { ...DEFAULT_SWITCHES, requiresMain: organizations.nodes.length > 0 }
  const draft = useDraft(catalogue, {
    ...pick(switches, [...BEHAVIOUR_SWITCHES, ...NOTIFICATION_SWITCHES]),
    groupId,
    name: smartGroup?.name ?? '',
    stateIds: smartGroup?.group.states.map(({ id }) => id) ?? [],
    roots: smartGroup?.filters.map(({ id }) => id) ?? [],
  })
  const { values } = draft
  const field = <Name extends keyof typeof values>(name: Name) => ({
    name: `smartGroup.${name}`,
    value: values[name],
    onChange: (value: (typeof values)[Name]) => draft.set({ [name]: value }),
  })
  const checkboxes = (keys: readonly (keyof Switches)[]) =>
    keys.map((key) => (
      <CheckboxField key={key} {...field(key)} label={t.switches[key][0]} hint={t.switches[key][1]} />
    ))

  // An ordinary group that is made smart keeps its name and its states.
  const isConverted = !smartGroup && values.groupId !== null
  const { roots, name, stateIds, ...changes } = draft.changes
  const edit = {
    ...(!smartGroup && pick(values, [...BEHAVIOUR_SWITCHES, ...NOTIFICATION_SWITCHES])),
    ...changes,
    ...(!isConverted && { name: smartGroup ? name : values.name, stateIds }),
    groupId: values.groupId,
    filterIds: roots,
  }
  const back = smartGroup
    ? { href: `/admin/smart-groups/${smartGroup.id}`, title: smartGroup.name }
    : { href: '/admin/smart-groups', title: t.title }

  return (
    <>
      <PageHeader title={smartGroup ? t.editGroup : t.newGroup} description={t.editHint} back={back} />
      <RuleEditor
        draft={draft}
        smartGroup={edit}
        getSavedPath={(saved) => `/admin/smart-groups/${saved.smartGroup?.id}`}
      >
        {(canManageGroups || !smartGroup) && (
          <Card title={t.group}>
            <div className="filter-fields">
              {!isConverted && <TextField {...field('name')} label={t.groupName} />}
              {!smartGroup && (
                <NamePicker
                  {...field('groupId')}
                  source={ORDINARY_GROUPS}
                  label={t.existingGroup}
                  hint={t.existingGroupHint}
                />
              )}
              {canManageGroups && !isConverted && (
                <NamesPicker
                  {...field('stateIds')}
                  source={NAME_SOURCES.state}
                  label={t.states}
                  hint={t.statesHint}
                  isOptional
                />
              )}
            </div>
          </Card>
        )}
        <Card title={t.filters} description={t.filtersHint}>
          <FilterNodes
            draft={draft}
            path={[]}
            groupId={smartGroup?.id}
            name="smartGroup.filterIds"
            ids={values.roots}
            onChange={(ids) => draft.set({ roots: ids })}
          />
        </Card>
        <div className="columns">
          <Card title={t.settings}>{checkboxes(BEHAVIOUR_SWITCHES)}</Card>
          <Card title={t.notices}>{checkboxes(NOTIFICATION_SWITCHES)}</Card>
        </div>
      </RuleEditor>
    </>
  )
}
