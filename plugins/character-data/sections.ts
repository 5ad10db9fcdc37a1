/** The sections that only a character's own token can read. */
export const PRIVATE_SECTIONS = [
  'skills',
  'assets',
  'clones',
  'roles',
  'titles',
  'logins',
  'ship',
  'location',
] as const

export const FETCHED_SECTIONS = [...PRIVATE_SECTIONS, 'history', 'birthday'] as const

/** Only an import has a `registration`. It says that another app knew the character, and when its data was complete. */
export const ALL_SECTIONS = [...FETCHED_SECTIONS, 'registration'] as const

/** A part of a character's data that is fetched and stored as a whole. */
export type Section = (typeof ALL_SECTIONS)[number]

export type FetchedSection = (typeof FETCHED_SECTIONS)[number]

export const IMPORT_SOURCES = ['corptools', 'memberaudit'] as const

export type ImportSource = (typeof IMPORT_SOURCES)[number]

export type Source = 'eve' | ImportSource

// No section needs these two, but they complete some.
export const SKILL_QUEUE_SCOPE = 'esi-skills.read_skillqueue.v1'
export const STRUCTURES_SCOPE = 'esi-universe.read_structures.v1'

interface SectionTraits {
  readonly title: string
  /** The scope that ESI demands, and the reason that members are given. A public section has none. */
  readonly access?: { readonly scope: string; readonly reason: string }
  /** The data holds only while the character stays in the corporation in which it was fetched. */
  readonly isPerCorporation?: boolean
  /** The data cannot change, so it is never out of date. */
  readonly isPermanent?: boolean
  /** The data refers to stations and structures. */
  readonly hasLocations?: boolean
}

export const SECTIONS: Readonly<Record<Section, SectionTraits>> = {
  skills: {
    title: 'Skills',
    access: { scope: 'esi-skills.read_skills.v1', reason: 'Groups can depend on skills and skill points.' },
  },
  assets: {
    title: 'Assets',
    access: {
      scope: 'esi-assets.read_assets.v1',
      reason: 'Groups can depend on which kinds of item you own, and where. Quantities are not stored.',
    },
    hasLocations: true,
  },
  clones: {
    title: 'Clones',
    access: {
      scope: 'esi-clones.read_clones.v1',
      reason: 'Groups can depend on where your home station and jump clones are.',
    },
    hasLocations: true,
  },
  roles: {
    title: 'Corporation roles',
    access: {
      scope: 'esi-characters.read_corporation_roles.v1',
      reason: 'Groups can depend on your roles in your corporation.',
    },
    isPerCorporation: true,
  },
  titles: {
    title: 'Corporation titles',
    access: {
      scope: 'esi-characters.read_titles.v1',
      reason: 'Groups can depend on your titles in your corporation.',
    },
    isPerCorporation: true,
  },
  logins: {
    title: 'Last login to EVE',
    access: { scope: 'esi-location.read_online.v1', reason: 'Groups can depend on when you last played.' },
  },
  ship: {
    title: 'Current ship',
    access: {
      scope: 'esi-location.read_ship_type.v1',
      reason: 'Groups can depend on the ship that you are in.',
    },
  },
  location: {
    title: 'Current location',
    access: { scope: 'esi-location.read_location.v1', reason: 'Groups can depend on where your ship is.' },
    hasLocations: true,
  },
  history: { title: 'Corporation history' },
  birthday: { title: 'Date of birth', isPermanent: true },
  registration: { title: 'Registration in Alliance Auth' },
}
