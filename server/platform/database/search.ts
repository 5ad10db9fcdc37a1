/** A Prisma condition for text that holds the search term, in any case. An empty term matches everything. */
export function containsText(term: string | null | undefined) {
  // Prisma passes the term to LIKE as it is.
  return { contains: (term ?? '').trim().replaceAll(/[\\%_]/g, '\\$&'), mode: 'insensitive' } as const
}
