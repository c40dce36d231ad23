import { until } from './lab.js';

/** Network namespaces that last as long as the lab. Each is a function that runs a shell command inside. */
export async function namespaces(lab, count) {
  const asUser = process.getuid() !== 0;
  const spaces = [];
  for (let at = 0; at < count; at++) {
    // Without root, they share the user namespace of the first.
    const within = asUser && at > 0 ? ['nsenter', '-t', `${spaces[0].pid}`, '-U', '--preserve-credentials'] : [];
    const [program, ...args] = [
      ...within,
      'unshare',
      asUser && at === 0 ? '-rnm' : '-nm',
      'sh',
      '-c',
      'ip link set lo up && echo ready && exec sleep 120',
    ];
    const holder = lab.spawn(program, args);
    await until(() => holder.output.includes('ready'));
    const prefix = [
      'nsenter',
      '-t',
      `${holder.pid}`,
      '-n',
      '-m',
      `-w${lab.dir}`,
      ...(asUser ? ['-U', '--preserve-credentials'] : []),
    ];
    const run = async (script) => {
      const { code, out } = await lab.execute([...prefix, 'sh', '-ec', script]);
      if (code !== 0) throw new Error(`${script}: ${out}`);
      return out;
    };
    spaces.push(Object.assign(run, { pid: holder.pid, prefix }));
  }
  return spaces;
}
