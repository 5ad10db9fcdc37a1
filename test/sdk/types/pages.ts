import { definePage, definePlugin, defineUserPanel, z, type Block } from '@muster-auth/sdk'

const fleet = definePage({
  id: 'fleet',
  title: 'Fleet',
  guard: {},
  input: z.object({ id: z.int(), tab: z.string().default('pilots') }),
  render({ id, tab }, { urlFor }): Block[] {
    urlFor(fleet, { id })
    // @ts-expect-error: not a number
    urlFor(fleet, { id: tab })
    return [{ type: 'link', label: tab, to: fleet, input: { id } }]
  },
})

const home = definePage({
  id: 'home',
  title: 'Home',
  guard: {},
  render: async () => [{ type: 'text', text: 'Hi' }],
})

// @ts-expect-error: no such block
definePage({ id: 'raw', title: 'Raw', guard: {}, render: () => [{ type: 'html', text: '<b>' }] })

const panel = { id: 'panel', title: 'Panel' }
const userPanels = [
  defineUserPanel({ ...panel, render: (_userId, { caller }) => [{ type: 'text', text: caller.username }] }),
  defineUserPanel({
    ...panel,
    visibleTo: 'public',
    // @ts-expect-error: anyone may see it, so there may be no caller
    render: (_userId, { caller }) => [{ type: 'text', text: caller.username }],
  }),
]

definePlugin({ id: 'fleets', pages: [fleet, home], userPanels })
