import { graphql, type ResultOf } from '../../../api/graphql.ts'
import { ProblemFields } from '../../../api/request.ts'

export const Rules = graphql(`
  query OrganizationGroupRules {
    organizationGroupRules {
      id
      kind
      prefix
      nameSource
      spaceReplacement
      groupCount
      states {
        id
        name
      }
    }
  }
`)

export type Rule = ResultOf<typeof Rules>['organizationGroupRules'][number]

export const Groups = graphql(`
  query OrganizationGroups($search: String, $first: Int, $after: String) {
    organizationGroups(search: $search, first: $first, after: $after) {
      nodes {
        id
        name
        organization {
          name
        }
        organizationRules {
          id
        }
        members(first: 1) {
          totalCount
        }
      }
      totalCount
      pageInfo {
        hasNextPage
        endCursor
      }
    }
  }
`)

export const CreateRule = graphql(
  `
    mutation CreateOrganizationGroupRule($input: CreateOrganizationGroupRuleInput!) {
      createOrganizationGroupRule(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

export const UpdateRule = graphql(
  `
    mutation UpdateOrganizationGroupRule($input: UpdateOrganizationGroupRuleInput!) {
      updateOrganizationGroupRule(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

export const DeleteRule = graphql(
  `
    mutation DeleteOrganizationGroupRule($input: DeleteOrganizationGroupRuleInput!) {
      deleteOrganizationGroupRule(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

export const Bind = graphql(
  `
    mutation BindOrganizationGroup($input: BindOrganizationGroupInput!) {
      bindOrganizationGroup(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

export const Unbind = graphql(
  `
    mutation UnbindOrganizationGroup($input: UnbindOrganizationGroupInput!) {
      unbindOrganizationGroup(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)
