-- The key and values of each reason, beside its English. Older rows have only the English.
ALTER TABLE membership_changes ADD translatable_reason json;
ALTER TABLE state_changes ADD translatable_reason json;
ALTER TABLE hold_entries ADD translatable_reason json;
ALTER TABLE service_account_changes ADD translatable_reason json;
ALTER TABLE service_accounts ADD translatable_closing_reason json;
