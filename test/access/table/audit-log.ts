import { read } from './who.ts'

export default [
  read(
    'audit_log.view',
    'auditLog { nodes { id createdAt action outcome code count input address backendId } }',
  ),
  read('audit_log.view', 'actorId actorName tokenId tokenName targets { type id name }', 'auditLog { nodes'),
  read(
    'audit_log.view',
    'changes { target { id } field before after names { id name } }',
    'auditLog { nodes',
  ),
]
