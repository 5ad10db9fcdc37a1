import { Users } from 'lucide-react'
import { lazy } from 'react'
import type { Page } from '../../shell/page.ts'
import { SEE_COMMUNITY } from '../../shell/session.ts'
import { canSeeMembers } from '../people/access.ts'

export const pages: Page[] = [
  {
    path: '/admin/users',
    component: lazy(() => import('./list.tsx')),
    access: ({ can }) => can(...SEE_COMMUNITY),
    menu: { section: 'manage', order: 20, icon: Users, title: { en: 'Users', ru: 'Пользователи' } },
  },
  { path: '/admin/users/:id/:tab?', component: lazy(() => import('./user.tsx')), access: canSeeMembers },
]
