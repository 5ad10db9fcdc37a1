import type { Kind } from '../evaluation/define-kind.ts'
import { age } from './age.ts'
import { assets } from './assets.ts'
import { homeStation, jumpClone } from './clones.ts'
import { lastLogin } from './last-login.ts'
import { registered } from './registered.ts'
import { roles } from './roles.ts'
import { ship } from './ship.ts'
import { skillPoints } from './skill-points.ts'
import { skills } from './skills.ts'
import { timeInCorporation } from './time-in-corporation.ts'
import { titles } from './titles.ts'

export const kinds: readonly Kind[] = [
  registered,
  skills,
  skillPoints,
  timeInCorporation,
  age,
  roles,
  titles,
  assets,
  lastLogin,
  homeStation,
  jumpClone,
  ship,
]
