// The connection to the console's server, and the judgement of whether the screen is live.

// The server sends a frame at least every 0.4 s, and the planner a snapshot every second.
const LINK_SECONDS = 2;
const PLANNER_SECONDS = 3;
const RETRY_SECONDS = 1;
// A connection that is this quiet may never say that it has gone.
const DEAD_SECONDS = 6;
const ANSWER_SECONDS = 15;

class Link {
  // `take` is given the parts of the feed that have changed. It is also called as time passes.
  constructor(take) {
    Object.assign(this, { take, frame: null, isOpen: false, isRefused: false });
    this.connect();
    setInterval(() => this.watch(), 250);
    document.addEventListener('visibilitychange', () => this.watch());
  }

  connect() {
    const address = new URL(`live${location.search}`, location.href);
    address.protocol = address.protocol.replace('http', 'ws');
    const socket = this.socket = new WebSocket(address);
    this.quietSince = performance.now();
    socket.onmessage = (message) => {
      const { parts, ...frame } = JSON.parse(message.data);
      this.quietSince = performance.now();
      Object.assign(this, { frame: { ...frame, arrived: [performance.now(), Date.now()] }, isOpen: true, isRefused: false });
      // If this fails, no frame follows, and the page says that it is not live.
      this.take(parts);
      socket.send('next');
    };
    socket.onclose = () => this.drop();
  }

  drop() {
    Object.assign(this.socket, { onmessage: null, onclose: null }).close();
    Object.assign(this, { socket: null, isOpen: false });
    setTimeout(() => this.connect(), 1000 * RETRY_SECONDS);
    // A WebSocket never tells why it has failed.
    fetch(location.href, { method: 'HEAD', signal: AbortSignal.timeout(1000 * LINK_SECONDS) }).then(
      ({ status }) => { this.isRefused = status === 403; }, () => { this.isRefused = false; });
    this.take({});
  }

  watch() {
    if (this.socket && performance.now() - this.quietSince > 1000 * DEAD_SECONDS) this.drop();
    else if (this.trouble) this.take({});
  }

  // Why the screen is not live, or nothing if it is.
  get trouble() {
    if (this.isRefused) return 'this address is out of date. Open the one that the console has printed.';
    if (!this.frame) return 'connecting to the console.';
    // The steady clock stands still while a tablet sleeps, and the other one may be set back.
    const age = Math.max(performance.now() - this.frame.arrived[0], Date.now() - this.frame.arrived[1]) / 1000;
    if (!this.isOpen || age > LINK_SECONDS) return `no connection to the console for ${clock(age)}. Trying again.`;
    if (this.frame.silence === null) return 'no planner is running. Waiting for one.';
    const silence = this.frame.silence + age;
    return silence > PLANNER_SECONDS ? `the planner has been silent for ${clock(silence)}. Waiting for it.` : '';
  }

  // Gives {success, message}, where a success of null means that nobody knows.
  async post(path, body) {
    try {
      const response = await fetch(path + location.search, {
        method: 'POST', headers: { 'Content-Type': 'application/json' },
        body: JSON.stringify({ ...body, seen: this.frame?.at }), signal: AbortSignal.timeout(1000 * ANSWER_SECONDS) });
      return response.ok ? await response.json() : { success: false, message: await response.text() };
    } catch {
      return { success: null, message: 'The console has not answered. The order may not have arrived.' };
    }
  }
}
