// A small part of EVE's items and places. A test can add more to `eve.entries`.
export type EntryKind =
  | 'category'
  | 'group'
  | 'type'
  | 'region'
  | 'constellation'
  | 'system'
  | 'station'
  | 'structure'

export interface Entry {
  kind: EntryKind
  id: number
  name: string
  parentId?: number
  /** The levels that a type requires, by the skill's id. */
  requires?: Record<number, number>
  /** The characters that may dock in a structure. By default, all may. */
  visitors?: string[]
}

export const TYPES = {
  tritanium: 34,
  rifter: 587,
  revelation: 19_720,
  siegeModule: 20_280,
  laser: 20_446,
  crystal: 17_686,
  gunnery: 3300,
  spaceshipCommand: 3327,
  capitalShips: 20_533,
  weaponReconfiguration: 22_043,
}

export const PLACES = { jita: 30_000_142, tradeHub: 60_003_760, staging: 30_004_759, keep: 1_040_000_000_001 }

export const createEntries = (): Entry[] => [
  { kind: 'category', id: 4, name: 'Material' },
  { kind: 'category', id: 6, name: 'Ship' },
  { kind: 'category', id: 7, name: 'Module' },
  { kind: 'category', id: 8, name: 'Charge' },
  { kind: 'category', id: 16, name: 'Skill' },
  { kind: 'category', id: 18, name: 'Drone' },
  { kind: 'category', id: 20, name: 'Implant' },
  { kind: 'category', id: 22, name: 'Deployable' },
  { kind: 'category', id: 32, name: 'Subsystem' },
  { kind: 'category', id: 65, name: 'Structure' },
  { kind: 'category', id: 87, name: 'Fighter' },
  { kind: 'group', id: 18, name: 'Mineral', parentId: 4 },
  { kind: 'group', id: 25, name: 'Frigate', parentId: 6 },
  { kind: 'group', id: 485, name: 'Dreadnought', parentId: 6 },
  { kind: 'group', id: 53, name: 'Energy Weapon', parentId: 7 },
  { kind: 'group', id: 515, name: 'Siege Module', parentId: 7 },
  { kind: 'group', id: 86, name: 'Frequency Crystal', parentId: 8 },
  { kind: 'group', id: 255, name: 'Gunnery', parentId: 16 },
  { kind: 'group', id: 257, name: 'Spaceship Command', parentId: 16 },
  { kind: 'type', id: TYPES.tritanium, name: 'Tritanium', parentId: 18 },
  { kind: 'type', id: TYPES.rifter, name: 'Rifter', parentId: 25, requires: { 3327: 1 } },
  { kind: 'type', id: TYPES.revelation, name: 'Revelation', parentId: 485, requires: { 20533: 4, 3327: 5 } },
  { kind: 'type', id: TYPES.siegeModule, name: 'Siege Module I', parentId: 515, requires: { 22043: 1 } },
  { kind: 'type', id: TYPES.laser, name: 'Dual Giga Pulse Laser I', parentId: 53, requires: { 3300: 5 } },
  { kind: 'type', id: TYPES.crystal, name: 'Multifrequency XL', parentId: 86, requires: { 3300: 1 } },
  { kind: 'type', id: TYPES.gunnery, name: 'Gunnery', parentId: 255 },
  { kind: 'type', id: TYPES.weaponReconfiguration, name: 'Tactical Weapon Reconfiguration', parentId: 255 },
  { kind: 'type', id: TYPES.spaceshipCommand, name: 'Spaceship Command', parentId: 257 },
  { kind: 'type', id: TYPES.capitalShips, name: 'Capital Ships', parentId: 257, requires: { 3327: 5 } },
  { kind: 'region', id: 10_000_002, name: 'The Forge' },
  { kind: 'region', id: 10_000_060, name: 'Delve' },
  { kind: 'constellation', id: 20_000_020, name: 'Kimotoro', parentId: 10_000_002 },
  { kind: 'constellation', id: 20_000_696, name: 'O-EIMK', parentId: 10_000_060 },
  { kind: 'system', id: PLACES.jita, name: 'Jita', parentId: 20_000_020 },
  { kind: 'system', id: PLACES.staging, name: '1DQ1-A', parentId: 20_000_696 },
  { kind: 'station', id: PLACES.tradeHub, name: 'Jita IV - Moon 4', parentId: PLACES.jita },
  { kind: 'structure', id: PLACES.keep, name: 'The Keep', parentId: PLACES.staging },
]
