// The connection to the console's server, and the judgement of whether the screen is live.
/** @import { Feed } from './feed.js' */
import { clock } from '../shared/figures.js';

// The server sends a frame at least every 0.4 s, and the planner a snapshot every second.
const LINK_SECONDS = 2;
const PLANNER_SECONDS = 3;
const RETRY_SECONDS = 1;
// A connection that is this quiet may never say that it has gone.
const DEAD_SECONDS = 6;
const ANSWER_SECONDS = 15;

/**
 * @typedef {{ name: string, nodes: string[], survival: number }} SentTrail
 * @typedef {{ code: string, text: string, level: 'urgent' | 'warning' | 'note' }} Note
 *
 * @typedef {object} Answer What came of a request, as in orders.py.
 * @property {boolean | null} success Null if nobody knows.
 * @property {string} message
 * @property {Note[]} notes
 * @property {SentTrail[]} trails
 * @property {{ reward: number, survivors: number } | null} expected
 * @property {number} stops
 * @property {string} plan_id
 */

/**
 * An answer that the page gives itself.
 * @param {boolean | null} success
 * @param {string} message
 * @returns {Answer}
 */
export const ownAnswer = (success, message) => ({ success, message, notes: [], trails: [], expected: null, stops: 0, plan_id: '' });

class Link {
  constructor() {
    /** @type {{ at: number, silence: number | null, isLooking: boolean, arrived: [steady: number, wall: number] } | null} */
    this.frame = null;
    /** @type {WebSocket | null} */
    this.socket = null;
    /** @type {(parts: Partial<Feed>, isWhole: boolean) => void} */
    this.take = () => {};
    /** @type {Partial<Feed> | null} The first parts of a connection, until they are taken. */
    this.firstParts = null;
    this.isOpen = false;
    this.isRefused = false;
    this.quietSince = 0;
  }

  /**
   * `take` is given the parts of the feed that have changed, and is also called as time passes.
   * The first parts of a connection are whole: one that they lack is gone. They wait while a new
   * console looks for the planner, so that the page keeps what it last knew.
   * @param {Link['take']} take
   */
  start(take) {
    this.take = take;
    this.connect();
    setInterval(() => this.watch(), 250);
    document.addEventListener('visibilitychange', () => this.watch());
  }

  connect() {
    const address = new URL(`live${location.search}`, location.href);
    address.protocol = address.protocol.replace('http', 'ws');
    const socket = new WebSocket(address);
    this.socket = socket;
    this.firstParts = {};
    this.quietSince = performance.now();
    socket.onmessage = (message) => {
      const { parts, at, silence, isLooking } = JSON.parse(message.data);
      const whole = this.firstParts && { ...this.firstParts, ...parts };
      this.firstParts = isLooking ? whole : null;
      this.quietSince = performance.now();
      this.frame = { at, silence, isLooking, arrived: [performance.now(), Date.now()] };
      this.isOpen = true;
      this.isRefused = false;
      // If this fails, no frame follows, and the page says that it is not live.
      if (this.firstParts) this.take({}, false);
      else this.take(whole ?? parts, Boolean(whole));
      socket.send('next');
    };
    socket.onclose = () => this.drop(socket);
  }

  /** @param {WebSocket} socket */
  drop(socket) {
    socket.onmessage = null;
    socket.onclose = null;
    socket.close();
    this.socket = null;
    this.isOpen = false;
    setTimeout(() => this.connect(), 1000 * RETRY_SECONDS);
    // A WebSocket never tells why it has failed.
    fetch(location.href, { method: 'HEAD', signal: AbortSignal.timeout(1000 * LINK_SECONDS) }).then(
      ({ status }) => { this.isRefused = status === 403; }, () => { this.isRefused = false; });
    this.take({}, false);
  }

  watch() {
    if (this.socket && performance.now() - this.quietSince > 1000 * DEAD_SECONDS) this.drop(this.socket);
    else if (this.trouble) this.take({}, false);
  }

  /** Why the screen is not live, or nothing if it is. */
  get trouble() {
    if (this.isRefused) return 'this address is out of date. Open the one that the console has printed.';
    if (!this.frame) return 'connecting to the console.';
    // The steady clock stands still while a tablet sleeps, and the other one may be set back.
    const age = Math.max(performance.now() - this.frame.arrived[0], Date.now() - this.frame.arrived[1]) / 1000;
    if (!this.isOpen || age > LINK_SECONDS) return `no connection to the console for ${clock(age)}. Trying again.`;
    if (this.frame.isLooking) return 'the console has just started, and is looking for the planner.';
    if (this.frame.silence === null) return 'no planner is running. Waiting for one.';
    const silence = this.frame.silence + age;
    return silence > PLANNER_SECONDS ? `the planner has been silent for ${clock(silence)}. Waiting for it.` : '';
  }

  /**
   * @param {object} order As server.py describes it.
   * @returns {Promise<Answer>}
   */
  async post(order) {
    try {
      const response = await fetch(`order${location.search}`, {
        method: 'POST', headers: { 'Content-Type': 'application/json' },
        body: JSON.stringify(order), signal: AbortSignal.timeout(1000 * ANSWER_SECONDS) });
      return response.ok ? await response.json() : ownAnswer(false, await response.text());
    } catch {
      return ownAnswer(null, 'The console has not answered. The order may not have arrived.');
    }
  }
}

export const link = new Link();
