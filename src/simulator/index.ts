export { startSimulator } from './start.js';

export type { FaceOutcome } from './authorization.js';
export type { SimulatorClient, SimulatorOptions } from './options.js';
export type { SimulatorPerson } from './people.js';
export type { SimulatorFault } from './provider.js';
export type { Simulator } from './start.js';
