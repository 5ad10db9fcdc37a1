/** Builds a Prisma condition for text that contains the term, ignoring case. An empty term matches everything. */
export function containsText(term: string | null | undefined) {
  // Prisma passes the term to LIKE without escaping its wildcards.
  return { contains: (term ?? '').trim().replaceAll(/[\\%_]/g, '\\$&'), mode: 'insensitive' } as const
}
