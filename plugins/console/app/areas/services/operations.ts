import { graphql, type ResultOf } from '../../api/graphql.ts'
import { ProblemFields } from '../../api/request.ts'
import { ClosingFields } from './closing.tsx'

export const Services = graphql(
  `
    query MyServices {
      services {
        id
        title
        url
        hasAccess
        account {
          username
          status
          closing {
            ...Closing
          }
        }
        actions {
          id
          kind
          title
        }
      }
    }
  `,
  [ClosingFields],
)

export type Service = ResultOf<typeof Services>['services'][number]

export const Activate = graphql(
  `
    mutation ActivateService($input: ActivateServiceInput!) {
      activateService(input: $input) {
        activation {
          redirectUrl
          credentials {
            username
            password
          }
        }
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

export const Deactivate = graphql(
  `
    mutation DeactivateService($serviceId: ID!) {
      deactivateService(input: { serviceId: $serviceId }) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

export const ResetPassword = graphql(
  `
    mutation ResetServicePassword($serviceId: ID!) {
      resetServicePassword(input: { serviceId: $serviceId }) {
        credentials {
          username
          password
        }
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

export const SetPassword = graphql(
  `
    mutation SetServicePassword($input: SetServicePasswordInput!) {
      setServicePassword(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

export const RunAction = graphql(
  `
    mutation RunServiceAction($input: RunServiceActionInput!) {
      runServiceAction(input: $input) {
        message
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)
