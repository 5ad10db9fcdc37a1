/** Returns a path for a URL that the console can open without loading a new document, and any other URL as it is. */
export const toHref = (url: string): string =>
  url.startsWith(`${document.baseURI}apps/`) ? url.slice(document.baseURI.length - 1) : url

/** Resolves a mutation's `redirectTo`. It returns undefined for a URL such as `javascript:`, which would run code. */
export function resolveRedirect(target: string): string | undefined {
  const url = URL.parse(target, document.baseURI)
  return url && /^https?:$/.test(url.protocol) ? toHref(url.href) : undefined
}
