import { CircleUser } from 'lucide-react'
import { lazy } from 'react'
import type { Page } from '../../shell/page.ts'

export const pages: Page[] = [
  {
    path: '/account',
    component: lazy(() => import('./profile.tsx')),
    menu: { section: 'member', order: 60, icon: CircleUser, title: { en: 'Account', ru: 'Учётная запись' } },
  },
  { path: '/account/login', component: lazy(() => import('./login.tsx')) },
  {
    path: '/account/emails',
    component: lazy(async () => ({ default: (await import('./contacts.tsx')).Emails })),
  },
  {
    path: '/account/phones',
    component: lazy(async () => ({ default: (await import('./contacts.tsx')).Phones })),
  },
  { path: '/account/sessions', component: lazy(() => import('./sessions.tsx')) },
  { path: '/account/tokens', component: lazy(() => import('./tokens.tsx')) },
  { path: '/account/history', component: lazy(() => import('./history.tsx')) },
]
