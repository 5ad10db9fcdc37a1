import { Boxes } from 'lucide-react'
import { lazy } from 'react'
import type { Page } from '../../shell/page.ts'
import { SEE_COMMUNITY } from '../../shell/session.ts'
import { canSeeMembers } from '../people/access.ts'

export const pages: Page[] = [
  {
    path: '/admin/groups',
    component: lazy(() => import('./list.tsx')),
    access: canSeeMembers,
    menu: { section: 'manage', order: 50, icon: Boxes, title: { en: 'Groups', ru: 'Группы' } },
  },
  {
    path: '/admin/groups/reserved',
    component: lazy(() => import('./reserved.tsx')),
    access: ({ can }) => can(...SEE_COMMUNITY),
  },
  {
    path: '/admin/groups/organizations',
    component: lazy(() => import('./organizations/page.tsx')),
    access: ({ can }) => can(...SEE_COMMUNITY),
  },
  { path: '/admin/groups/:id/:tab?', component: lazy(() => import('./group.tsx')), access: canSeeMembers },
]
