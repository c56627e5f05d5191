import type { NextConfig } from 'next';

export default {
  // Node loads the package itself, once, and with it only the parts that your settings use.
  serverExternalPackages: ['express-uaepass'],

  // Your app needs none of the rest. This example sits inside another project, and is tested offline.
  turbopack: { root: import.meta.dirname },
  agentRules: false,
  experimental: { agentUpgrade: false },
} satisfies NextConfig;
