import { ConformanceError } from '@muster-auth/sdk/testing'

/** Returns the message of each conformance violation, by the name of its rule. */
export const getViolations = (check: Promise<void>): Promise<Record<string, string>> =>
  check.then(
    () => ({}),
    (error) => {
      if (!(error instanceof ConformanceError)) throw error
      return Object.fromEntries(error.violations.map(({ rule, message }) => [rule, message]))
    },
  )

/** Another site, which sends every browser straight back with a code that it has noted. */
export function createFakeRedirectSite<Who>() {
  const codes = new Map<string | null, Who>()
  return {
    codes,
    begin: ({ callbackUrl, state }) =>
      `https://site.invalid/?${new URLSearchParams({ to: callbackUrl, state })}`,
    authorize: (url: string, who: Who) => {
      const { to, ...rest } = Object.fromEntries(new URL(url).searchParams)
      const code = `code-${codes.size}`
      codes.set(code, who)
      return `${to}?${new URLSearchParams({ ...rest, code })}`
    },
  }
}
