/** A person, as the claims that userinfo gives for them. */
export type SimulatorPerson = Readonly<Record<string, unknown>>;

const ACR = 'urn:safelayer:tws:policies:authentication:level:low';

/**
 * Fictional people, with the quirks of real profiles: names in comma slots or ending in a space, every shape
 * of `sub`, a `uuid` that is no UUID, both spellings of `unifiedID`, and claims that are simply absent.
 */
export const PEOPLE = {
  national: {
    uuid: '5a3f0000-0000-4000-8000-000000000001',
    sub: 'UAEPASS/5a3f0000-0000-4000-8000-000000000001',
    userType: 'SOP3',
    profileType: '1',
    unifiedID: '1000001',
    idn: '784190000000011',
    idType: 'ID',
    firstnameEN: 'Sample ',
    lastnameEN: 'National',
    fullnameEN: 'Sample,,,,National,,',
    firstnameAR: 'مواطنة ',
    lastnameAR: 'تجريبية',
    fullnameAR: 'مواطنة,,,,تجريبية,,',
    titleEN: 'Dr.',
    titleAR: 'د.',
    gender: 'Female',
    nationalityEN: 'ARE',
    nationalityAR: 'الإمارات العربية المتحدة',
    email: 'national@example.com',
    mobile: '971500000001',
    spuuid: '5a3f0000-0000-4000-8000-0000000000a1',
    acr: ACR,
    amr: ['urn:safelayer:tws:policies:authentication:adaptive:methods:mobileid'],
  },
  resident: {
    uuid: '5a3f0000-0000-4000-8000-000000000002',
    sub: '5A3F00000000000000000000000000B2',
    userType: 'SOP2',
    profileType: '1',
    unifiedId: '1000002',
    idn: '784190000000022',
    idType: 'ID',
    firstnameEN: 'Sample',
    lastnameEN: 'Resident ',
    fullnameEN: 'Sample Resident',
    firstnameAR: 'مقيم',
    lastnameAR: 'تجريبي',
    fullnameAR: 'مقيم تجريبي',
    gender: 'Male',
    nationalityEN: 'IND',
    nationalityAR: 'الهند',
    email: 'resident@example.com',
    mobile: '971500000002',
    acr: ACR,
  },
  unverified: {
    uuid: '5a3f000-0000-4000-8000-00000000003x',
    sub: '5a3f000-0000-4000-8000-00000000003x',
    userType: 'SOP1',
    profileType: '1',
    firstnameEN: 'Sample',
    lastnameEN: 'Unverified',
    nationalityEN: 'XXX',
    email: 'unverified@example.com',
    mobile: '971500000003',
  },
  visitor: {
    uuid: '5a3f0000-0000-4000-8000-000000000004',
    sub: 'UAEPASS/5a3f0000-0000-4000-8000-0000000000b4',
    userType: 'SOP3',
    profileType: '2',
    unifiedID: '1000004',
    firstnameEN: 'Sample',
    lastnameEN: 'Visitor',
    fullnameEN: 'Sample,,,,Visitor,,',
    firstnameAR: 'زائرة',
    lastnameAR: 'تجريبية',
    fullnameAR: 'زائرة,,,,تجريبية,,',
    gender: 'Female',
    nationalityEN: 'GBR',
    nationalityAR: 'المملكة المتحدة',
    email: 'visitor@example.com',
    mobile: '447700900004',
  },
  'unverified-visitor': {
    uuid: '5a3f0000-0000-4000-8000-000000000005',
    sub: 'UAEPASS/5a3f0000-0000-4000-8000-000000000005',
    userType: 'SOP1', // With no profileType, which UAE PASS lists for SOP3 only.
    firstnameEN: 'Sample',
    lastnameEN: 'Tourist',
    email: 'tourist@example.com',
  },
} as const satisfies Record<string, SimulatorPerson>;

export type PersonName = keyof typeof PEOPLE;
