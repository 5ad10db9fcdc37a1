import { escape } from 'es-toolkit'
import type { Problem } from '../platform/errors.ts'

export interface PasswordField {
  /** The name of the mutation's input field, which is also the `field` of a problem. */
  readonly name: string
  readonly label: string
  readonly autocomplete: 'current-password' | 'new-password'
  readonly isOptional?: boolean
}

const renderDocument = (title: string, body: string) => `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<meta name="robots" content="noindex">
<title>${escape(title)}</title>
</head>
<body>
<main>
<h1>${escape(title)}</h1>
${body}
</main>
</body>
</html>
`

function renderProblems(problems: readonly Problem[]): string {
  const lines = problems.map(({ message }) => `<p><strong>${escape(message)}</strong></p>`)
  return lines.length > 0 ? `<div id="problems" role="alert">${lines.join('')}</div>` : ''
}

function renderInput(
  { name, label, autocomplete, isOptional }: PasswordField,
  problems: readonly Problem[],
): string {
  const required = isOptional ? '' : ' required'
  const invalid = problems.some(({ field }) => field === name)
    ? ' aria-invalid="true" aria-describedby="problems"'
    : ''
  return `<p><label for="${name}">${escape(label)}</label><br>
<input id="${name}" name="${name}" type="password" autocomplete="${autocomplete}"${required}${invalid}></p>`
}

/** The form has no `action`, so it posts to the link's own URL, including any prefix that a proxy has added. */
export const renderFormPage = (
  { title, fields }: { readonly title: string; readonly fields: readonly PasswordField[] },
  username: string,
  problems: readonly Problem[],
): string =>
  renderDocument(
    title,
    `${renderProblems(problems)}
<form method="post">
<p><label for="username">Account</label><br>
<input id="username" autocomplete="username" value="${escape(username)}" readonly></p>
${fields.map((field) => renderInput(field, problems)).join('\n')}
<p><button>${escape(title)}</button></p>
</form>`,
  )

export const renderSuccessPage = (title: string, message: string): string =>
  renderDocument(title, `<p role="status">${escape(message)}</p>`)

export const renderErrorPage = (title: string, problems: readonly Problem[]): string =>
  renderDocument(title, renderProblems(problems))
