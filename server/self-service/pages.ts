// The pages that links in emails and text messages open, unless the console or the operator's front end serves them.
import type { App } from '../platform/app.ts'
import type { LinkPurpose } from '../platform/database/generated/client.ts'
import { Refusal, type Problem } from '../platform/errors.ts'
import type { Context } from '../platform/graphql/context.ts'
import type { HtmlPage, PageRoute } from '../platform/http/pages.ts'
import { verifyContact } from './contacts.ts'
import { loadValidLink } from './links.ts'
import { renderSuccessPage, renderFormPage, renderErrorPage, type PasswordField } from './page-html.ts'
import { resetPassword } from './passwords.ts'
import { activateAccount } from './registration.ts'

interface LinkPage {
  readonly path: string
  readonly purpose: LinkPurpose
  readonly title: string
  readonly fields: readonly PasswordField[]
  readonly successMessage: string
  submit(
    context: Context,
    input: { token: string; password: string; passwordConfirmation: string },
  ): Promise<unknown>
}

const PAGES: readonly LinkPage[] = [
  {
    path: '/activate',
    purpose: 'activation',
    title: 'Activate your account',
    fields: [{ name: 'password', label: 'The password that you chose', autocomplete: 'current-password' }],
    successMessage: 'Your account is active. You can log in now.',
    submit: ({ app }, { token, password }) => activateAccount(app, token, password),
  },
  {
    path: '/verify',
    purpose: 'verification',
    title: 'Confirm your address',
    fields: [
      {
        name: 'password',
        label: 'Password (not needed if this browser is logged in to the account)',
        autocomplete: 'current-password',
        isOptional: true,
      },
    ],
    successMessage: 'Your address is confirmed.',
    submit: ({ app, actor }, { token, password }) => verifyContact(app, actor, token, password),
  },
  {
    path: '/reset-password',
    purpose: 'reset',
    title: 'Set a new password',
    fields: [
      { name: 'password', label: 'New password', autocomplete: 'new-password' },
      { name: 'passwordConfirmation', label: 'The same again', autocomplete: 'new-password' },
    ],
    successMessage: 'Your password is set. You can log in with it now.',
    submit: ({ app }, input) => resetPassword(app, input),
  },
]

function getProblemsOrThrow(error: unknown): readonly Problem[] {
  if (error instanceof Refusal) return error.problems
  throw error
}

/** Shows the form as long as the link is valid, so that the user can correct a mistake. */
async function buildFormPage(
  app: App,
  page: LinkPage,
  token: string,
  problems: readonly Problem[],
): Promise<HtmlPage> {
  try {
    const { user } = await loadValidLink(app, page.purpose, token)
    return { status: problems.length > 0 ? 400 : 200, html: renderFormPage(page, user.username, problems) }
  } catch (error) {
    return { status: 410, html: renderErrorPage(page.title, getProblemsOrThrow(error)) }
  }
}

/** Whether a plugin, such as the console, has a public page at exactly this path. A wildcard route does not count. */
const isReplacedByPlugin = ({ plugins }: App, { path }: LinkPage) =>
  plugins.routes.values().some(({ pattern, guard }) => guard === 'public' && `/${pattern.join('/')}` === path)

export const linkPages = (app: App): PageRoute[] =>
  PAGES.filter((page) => !isReplacedByPlugin(app, page)).map((page) => ({
    path: page.path,
    show: (parameters) => buildFormPage(app, page, parameters.get('token') ?? '', []),
    async submit(context, parameters, form) {
      const token = parameters.get('token') ?? ''
      const password = form.get('password') ?? ''
      const passwordConfirmation = form.get('passwordConfirmation') ?? ''
      try {
        await page.submit(context, { token, password, passwordConfirmation })
        return { status: 200, html: renderSuccessPage(page.title, page.successMessage) }
      } catch (error) {
        return buildFormPage(app, page, token, getProblemsOrThrow(error))
      }
    },
  }))
