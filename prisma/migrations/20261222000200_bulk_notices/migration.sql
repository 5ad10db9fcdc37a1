ALTER TABLE service_notices ADD is_bulk boolean NOT NULL DEFAULT false;
