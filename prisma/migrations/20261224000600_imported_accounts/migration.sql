-- A row in `services` makes filters on that service available, so a template must be able to wait without one.
ALTER TABLE service_name_templates DROP CONSTRAINT service_name_templates_service_id_fkey;

CREATE TABLE disabled_renamings (service_id text PRIMARY KEY);

ALTER TABLE service_accounts ADD imported_username text, ADD imported_password_hash text;
CREATE INDEX service_accounts_imported_logins ON service_accounts (service_id, lower(imported_username))
  WHERE imported_password_hash IS NOT NULL;

ALTER TABLE users ADD is_half_registered boolean NOT NULL DEFAULT false;

-- Finds the half-registered users of an earlier import. Every deactivation in Muster has raised `session_generation`,
-- so a user at 0 has been inactive since the import. An address counts if the user came with it, and not if it was
-- given later, as a placeholder is.
UPDATE users u SET is_half_registered = true
WHERE NOT is_active AND session_generation = 0 AND activation_due_at IS NULL AND last_login_at IS NULL
  AND NOT is_staff AND NOT is_superuser AND cardinality(permissions) = 0
  AND EXISTS (SELECT FROM imports WHERE source = 'allianceauth')
  AND coalesce(
    (SELECT old_email IS NULL FROM email_changes WHERE user_id = u.id ORDER BY id LIMIT 1), email IS NULL)
  AND NOT EXISTS (SELECT FROM passwords WHERE user_id = u.id)
  AND NOT EXISTS (SELECT FROM identities WHERE user_id = u.id);
