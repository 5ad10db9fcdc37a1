import { maxBy, sortBy } from 'es-toolkit'
import { ArrowUpRight } from 'lucide-react'
import { useId, type ReactNode } from 'react'
import { Link, useLocation } from 'wouter'
import { useLanguage } from '../i18n/language.tsx'
import { usePluginText } from '../i18n/plugins.ts'
import { useTexts } from '../i18n/texts.ts'
import { mayOpen, SECTIONS } from './page.ts'
import { PAGES } from './registry.ts'
import { useViewer, type SessionData } from './session.ts'
import { texts } from './texts.ts'

function Section({ title, children }: { title: string; children: ReactNode[] }) {
  const id = useId()
  if (children.length === 0) return null
  return (
    <div>
      <p id={id}>{title}</p>
      <ul aria-labelledby={id}>{children}</ul>
    </div>
  )
}

/**
 * Scrolls the menu to an entry, because an admin's menu is taller than a laptop's screen. `scrollIntoView` would
 * also change where the Tab key starts.
 */
function reveal(entry: HTMLElement | null) {
  const menu = entry?.closest('nav')
  if (!entry || !menu) return
  const [own, shown] = [entry.getBoundingClientRect(), menu.getBoundingClientRect()]
  if (own.bottom > shown.bottom) menu.scrollBy(0, own.bottom - shown.bottom + own.height)
  else if (own.top < shown.top) menu.scrollBy(0, own.top - shown.top - own.height)
}

/** Lists the pages that the viewer may open, and the links that plugins add. */
export function Menu({ links, onNavigate }: { links: SessionData['menuEntries']; onNavigate: () => void }) {
  const t = useTexts(texts)
  const language = useLanguage()
  const pluginText = usePluginText()
  const viewer = useViewer()
  const [here] = useLocation()

  const offered = PAGES.flatMap((page) =>
    page.menu && mayOpen(page, viewer) ? { ...page, ...page.menu } : [],
  )
  const current = maxBy(
    offered.filter(({ path }) => here === path || here.startsWith(`${path}/`)),
    ({ path }) => path.length,
  )

  return (
    <nav className="menu" aria-label={t.menu}>
      {SECTIONS.map((section) => (
        <Section key={section} title={t.sections[section]}>
          {sortBy(offered, ['order'])
            .filter((entry) => entry.section === section)
            .map((entry) => (
              <li key={entry.path} ref={entry === current ? reveal : undefined}>
                <Link href={entry.path} aria-current={entry === current && 'page'} onClick={onNavigate}>
                  <entry.icon />
                  {entry.title[language]}
                  {entry.badge && <entry.badge />}
                </Link>
              </li>
            ))}
        </Section>
      ))}
      <Section title={t.links}>
        {links.map(({ id, title, url }) => (
          <li key={id}>
            <a href={url}>
              <ArrowUpRight />
              {pluginText(title)}
            </a>
          </li>
        ))}
      </Section>
    </nav>
  )
}
