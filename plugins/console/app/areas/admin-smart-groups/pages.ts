import { Workflow } from 'lucide-react'
import { lazy } from 'react'
import type { Page } from '../../shell/page.ts'
import { AUDIT_EVERYONE, SEE_COMMUNITY, type Viewer } from '../../shell/session.ts'

const canAudit = ({ can, isLeader }: Viewer) => isLeader || can(...AUDIT_EVERYONE, 'smart_groups.audit')
const canManage = ({ can }: Viewer) => can('smart_groups.manage')

const Editor = lazy(() => import('./edit.tsx'))

export const pages: Page[] = [
  {
    path: '/admin/smart-groups',
    component: lazy(() => import('./list.tsx')),
    access: canAudit,
    menu: { section: 'manage', order: 30, icon: Workflow, title: { en: 'Smart groups', ru: 'Умные группы' } },
  },
  { path: '/admin/smart-groups/new', component: Editor, access: canManage },
  { path: '/admin/smart-groups/:id/edit', component: Editor, access: canManage },
  {
    path: '/admin/smart-groups/:id/:tab?',
    component: lazy(() => import('./group.tsx')),
    access: (viewer) => canAudit(viewer) || viewer.can(...SEE_COMMUNITY, 'groups.manage_members'),
  },
]
