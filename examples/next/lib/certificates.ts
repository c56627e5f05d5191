// Stands in for your database: how many certificates each person has requested, by uuid.
const shared = globalThis as { certificates?: Map<string, number> };

export const certificates = (shared.certificates ??= new Map<string, number>());
