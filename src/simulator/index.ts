export { startSimulator } from './start.js';

export type { FaceOutcome } from './uae-pass/authorization.js';
export type { SimulatorClient, SimulatorOptions } from './options.js';
export type { AccountAnswer } from './uae-pass/driver.js';
export type { SimulatorPerson } from './people.js';
export type { SimulatorFault } from './uae-pass/provider.js';
export type { Like, LiveReport } from './report.js';
export type { SigningFault, SigningOutcome } from './signing/service.js';
export type { Simulator } from './start.js';
