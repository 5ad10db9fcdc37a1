import { graphql, type ResultOf } from '../../api/graphql.ts'
import { mutate, ProblemFields } from '../../api/request.ts'
import { loadDocument } from '../../shell/next-url.ts'

export const LoginOptions = graphql(`
  query LoginOptions {
    accountOptions {
      isRegistrationOpen
      loginWith
      minPasswordLength
      needsActivation
      requiredFields
      sendsLinksTo
    }
    loginBackends {
      id
      title
      takesPassword
      credentialsSchema
      loginUrl
      provesCharacters
    }
  }
`)

export type AccountOptions = ResultOf<typeof LoginOptions>['accountOptions']
export type Backend = ResultOf<typeof LoginOptions>['loginBackends'][number]

const BeginLink = graphql(
  `
    mutation BeginIdentityLink($input: BeginIdentityLinkInput!) {
      beginIdentityLink(input: $input) {
        url
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

/** Adds an identity or a character by redirecting to the backend's site, which then returns to this page. */
export async function linkByRedirect(backend: string): Promise<void> {
  const { url } = await mutate(BeginLink, { input: { backend, next: location.href } })
  if (url) await loadDocument(url)
}
