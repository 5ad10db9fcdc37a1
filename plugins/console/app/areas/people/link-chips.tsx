import { Boxes, Flag } from 'lucide-react'
import { Link } from 'wouter'
import type { Named } from '../../api/name-sources.ts'

/** Links to the pages of groups or states. Put the links inside an element with the class `chips`. */
export const LinkChips = ({ to, items }: { to: 'groups' | 'states'; items: readonly Named[] }) =>
  items.map(({ id, name }) => (
    <Link key={id} className="chip" href={`/admin/${to}/${id}`}>
      {to === 'groups' ? <Boxes /> : <Flag />}
      {name}
    </Link>
  ))
