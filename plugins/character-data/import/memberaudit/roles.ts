import { range } from 'es-toolkit'

const ROLES_OF_DIVISIONS = { AT: 'Account_Take', CT: 'Container_Take', HQ: 'Hangar_Query', HT: 'Hangar_Take' }

/** The names of roles in EVE's API, by Member Audit's codes. */
export const ROLES_BY_CODE: ReadonlyMap<string, string> = new Map([
  ...Object.entries({
    ACT: 'Accountant',
    AUD: 'Auditor',
    BMG: 'Brand_Manager',
    CEQ: 'Config_Equipment',
    CMG: 'Contract_Manager',
    COM: 'Communications_Officer',
    CSE: 'Config_Starbase_Equipment',
    DCT: 'Deliveries_Container_Take',
    DPL: 'Diplomat',
    DQY: 'Deliveries_Query',
    DRT: 'Director',
    DTK: 'Deliveries_Take',
    FCM: 'Factory_Manager',
    FTM: 'Fitting_Manager',
    JAC: 'Junior_Accountant',
    PMG: 'Project_Manager',
    PSM: 'Personnel_Manager',
    RFC: 'Rent_Office',
    RFF: 'Rent_Factory_Facility',
    RRF: 'Rent_Research_Facility',
    SCO: 'Security_Officer',
    SDO: 'Starbase_Defense_Operator',
    SFT: 'Starbase_Fuel_Technician',
    SPM: 'Skill_Plan_Manager',
    STM: 'Station_Manager',
    TRD: 'Trader',
  }),
  ...Object.entries(ROLES_OF_DIVISIONS).flatMap(([code, role]) =>
    range(1, 8).map((division) => [`${code}${division}`, `${role}_${division}`] as const),
  ),
])
