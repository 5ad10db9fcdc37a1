import type { Character, z } from '@muster-auth/sdk'
import type { Reply } from '../../esi.ts'
import type { FetchedSection } from '../../sections.ts'
import type { SectionData } from '../../storage/section-data.ts'

/** What the reader of a section may know and do. */
export interface Visit {
  readonly character: Character
  readonly scopes: readonly string[]
  readonly now: () => Date
  /** The ETag of the stored section. There is none if it was put together from several answers. */
  readonly etag: string | undefined
  /** Asks for a path below the character's own, with the scope of the section unless another is given. */
  readonly ask: <Data>(
    path: string,
    schema: z.ZodType<Data>,
    options: { readonly etag?: string | undefined; readonly scope?: string },
  ) => Promise<Reply<Data>>
  /** Returns the newest data that EVE has given for a section, even if it is not saved yet. */
  readonly getKnown: <Name extends FetchedSection>(section: Name) => SectionData[Name] | undefined
}

export type Reader<Name extends FetchedSection> = (visit: Visit) => Promise<Reply<SectionData[Name]>>
