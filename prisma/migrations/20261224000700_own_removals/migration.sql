ALTER TABLE ownership_records ADD is_own_removal boolean NOT NULL DEFAULT false;
