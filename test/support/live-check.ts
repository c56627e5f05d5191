import { onTestFinished } from 'vitest';
import { startLiveCheck } from '../../src/cli/doctor/live/live-check.js';
import { summaryOf } from '../../src/cli/doctor/live/findings.js';
import { headingOf } from './apps.js';
import { travel } from './clock.js';
import { testSimulator } from './simulator.js';
import { visitor } from './visitor.js';

export const LAST_PAGE = 'What the live check saw';

export const linkOn = ({ text }, choice) =>
  new RegExp(`href="([^"]+do=${choice})"`).exec(text)[1].replaceAll('&amp;', '&');

/** The live check in this process. It moves the clock instead of waiting for a code to grow old. */
export async function startCheck(env, options) {
  const live = await startLiveCheck({ PORT: '0', ...env }, { wait: async (ms) => travel(ms), ...options });
  onTestFinished(() => live.close());
  return { ...live, report: live.check.report };
}

/** What the person does on the simulator's own page. */
const atSimulator = (person) => (step) =>
  ({ 'Cancel a sign-in': { outcome: 'cancel' }, 'Confirm with your face': { outcome: 'match' } })[step] ?? {
    person,
  };

/**
 * Plays the tester, from the link to the last page or to the step called `until`. `choices` holds, by a step's
 * heading, 'skip', 'no' or the form to send. `answer(step, page, url)` gives the form for any other page of the provider's.
 */
export async function follow(
  link,
  { person = 'national', choices = {}, answer = atSimulator(person), until } = {},
) {
  const browsers = new Map();
  const browserAt = (url) => {
    const { origin } = new URL(url);
    if (!browsers.has(origin)) browsers.set(origin, visitor(origin));
    return browsers.get(origin);
  };
  const [pages, asked] = [[], []];
  let [url, step] = [link];
  for (let hop = 0; hop < 200; hop++) {
    let response = await browserAt(url).get(url);
    if (response.status === 200 && browserAt(url) !== browserAt(link)) {
      asked.push(step);
      response = await browserAt(url).post(url, choices[step] ?? answer(step, response, url));
    }
    if (response.headers.location) url = new URL(response.headers.location, url).href;
    else if (browserAt(url) !== browserAt(link)) url = new URL(linkOn(pages.at(-1), 'stranded'), link).href;
    else {
      pages.push(response);
      step = headingOf(response);
      if (step === LAST_PAGE || step === until) return { pages, asked, browser: browserAt(link) };
      url = new URL(linkOn(response, typeof choices[step] === 'string' ? choices[step] : 'go'), link).href;
    }
  }
  throw new Error('The check did not end.');
}

/** A whole check of a simulator, with the face client and introspection configured. */
export async function checkSimulator({ like, env, prepare, ...person } = {}) {
  const simulator = await testSimulator({ like });
  prepare?.(simulator);
  const live = await startCheck({ UAEPASS_URL: simulator.url, UAEPASS_BEARER_CLIENT_IDS: 'mobile', ...env });
  const journey = await follow(live.link, person);
  return { ...journey, ...live, simulator, table: summaryOf(live.check), failures: [...live.check.failures] };
}
