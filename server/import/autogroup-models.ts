// The fields that Muster reads from the models of Alliance Auth's autogroups.
import { z } from 'zod'
import { booleanField, keyField, optionalKeysField, optionalNameField } from './fields.ts'

const managedGroup = z.object({ group: keyField, config: keyField })

export const AUTOGROUP_MODELS = {
  'eve_autogroups.autogroupsconfig': z.object({
    states: optionalKeysField(),
    corp_groups: booleanField(false),
    corp_group_prefix: optionalNameField,
    corp_name_source: optionalNameField,
    alliance_groups: booleanField(false),
    alliance_group_prefix: optionalNameField,
    alliance_name_source: optionalNameField,
    replace_spaces: booleanField(false),
    replace_spaces_with: optionalNameField,
  }),
  'eve_autogroups.managedcorpgroup': managedGroup.extend({ corp: keyField }),
  'eve_autogroups.managedalliancegroup': managedGroup.extend({ alliance: keyField }),
}
