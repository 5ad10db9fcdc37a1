import { graphql, type ResultOf, type VariablesOf } from '../../../api/graphql.ts'
import { ApiError, ProblemFields, request } from '../../../api/request.ts'

const PreviewRules = graphql(
  `
    query PreviewRules(
      $smartGroup: SmartGroupDraftInput
      $filters: [FilterDraftInput!]
      $effect: PreviewEffect
      $after: String
    ) {
      preview(smartGroup: $smartGroup, filters: $filters, effect: $effect, first: 25, after: $after) {
        errors {
          ...Problem
        }
        groups {
          groupId
          groupName
          joining
          leaving
          enteringGrace
          wouldBeHeld
        }
        changes {
          totalCount
          pageInfo {
            hasNextPage
            endCursor
          }
          nodes {
            user {
              id
              username
            }
            groupId
            groupName
            effect
            reason: translatableReason {
              text
            }
            graceEndsAt
          }
        }
      }
    }
  `,
  [ProblemFields],
)

export const SaveRules = graphql(
  `
    mutation SaveRules($input: SaveRulesInput!) {
      saveRules(input: $input) {
        errors {
          ...Problem
        }
        saved {
          smartGroup {
            id
          }
          filters {
            id
          }
        }
      }
    }
  `,
  [ProblemFields],
)

export type RuleEdit = VariablesOf<typeof SaveRules>['input']
export type SavedRules = NonNullable<ResultOf<typeof SaveRules>['saveRules']['saved']>
export type Preview = ResultOf<typeof PreviewRules>['preview']
export type Effect = NonNullable<VariablesOf<typeof PreviewRules>['effect']>

/**
 * Loads the preview of an edit, or throws the edit's errors. Each error names its filter by id or key, because the
 * filter's position may change while the error is shown.
 */
export async function loadPreview(
  edit: RuleEdit,
  page?: { effect: Effect | null; after: string | null },
): Promise<Preview> {
  const { preview } = await request(PreviewRules, { ...edit, ...page })
  if (preview.errors.length === 0) return preview
  const replaceIndexWithId = (text: string) =>
    text.replace(/^filters\.(\d+)/, (_path, index: string) => {
      const draft = edit.filters?.[Number(index)]
      return `filters.${draft?.id ?? draft?.key}`
    })
  throw new ApiError(
    preview.errors.map(({ field, code, message }) => ({
      field: field && replaceIndexWithId(field),
      // These are the schema validator's messages for a field that was left empty.
      code: /received (undefined|null)$|to have >=1 items$/.test(message) ? 'blank' : code,
      message: message.replace(/^[\w.]+: /, ''),
    })),
  )
}
