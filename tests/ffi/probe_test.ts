// The host's tables against its own C compiler.

import { assertEquals } from "@std/assert";
import { HOST_ABI } from "../../ffi/abi/mod.ts";
import { LAYOUTS, LINUX_ONLY, POSIX, SYS } from "../../ffi/system.ts";
import { compile, output, tempPath } from "../support/programs.ts";
import { has, test } from "../support/test.ts";

const HEADERS = [
  "dirent",
  "fcntl",
  "poll",
  "spawn",
  "stddef",
  "stdio",
  "termios",
  "unistd",
  "sys/file",
  "sys/ioctl",
  "sys/wait",
];

async function assertProbe(compiler) {
  const { speed: _rates, ...groups } = HOST_ABI.constants;
  const macros = Object.assign({}, ...Object.values(groups), POSIX, SYS);
  const expressions = {
    "sizeof(struct termios)": HOST_ABI.termios.size,
    "offsetof(struct dirent, d_name)": LAYOUTS.dirent.d_name,
  };
  for (
    const [name, { offset, size }] of Object.entries(HOST_ABI.termios.fields)
  ) {
    const member = compiler === "musl-gcc"
      ? name.replace(/^c_.speed/, "__$&")
      : name;
    expressions[`offsetof(struct termios, ${member})`] = offset;
    expressions[`sizeof(((struct termios *)0)->${member})`] = size;
  }
  if (has("Linux")) {
    expressions["sizeof(struct epoll_event)"] = LAYOUTS.epoll_event.size;
    expressions["offsetof(struct epoll_event, data)"] =
      LAYOUTS.epoll_event.data;
    Object.assign(expressions, {
      EPOLLIN: POSIX.POLLIN,
      EPOLLOUT: POSIX.POLLOUT,
    });
    for (
      const name of Object.keys(LINUX_ONLY).filter((name) =>
        /^(EPOLL|SYS_|_SC_|PROT_|MAP_|MFD_)/.test(name)
      )
    ) {
      expressions[name] = LINUX_ONLY[name];
    }
  }
  // musl-gcc does not see the kernel's headers.
  const hasKernelHeaders = has("Linux") && compiler !== "musl-gcc";
  if (hasKernelHeaders) {
    Object.assign(expressions, {
      "sizeof(struct serial_struct)": LAYOUTS.serial_struct.size,
      "offsetof(struct serial_struct, flags)": LAYOUTS.serial_struct.flags,
      ASYNC_LOW_LATENCY: LINUX_ONLY.ASYNC_LOW_LATENCY,
    });
  }
  // Some libcs leave these to the kernel's headers.
  const optional = ["ADDRB", "IBSHIFT", "POSIX_SPAWN_SETSID"];
  const expected = Object.entries({ ...macros, ...expressions });
  const source = tempPath(`probe-${compiler}.c`);
  Deno.writeTextFileSync(
    source,
    [
      "#define _GNU_SOURCE",
      ...[
        ...HEADERS,
        ...has("Linux") ? ["sys/epoll", "sys/mman", "sys/syscall"] : [],
        ...hasKernelHeaders ? ["linux/serial"] : [],
      ].map((
        name,
      ) => `#include <${name}.h>`),
      ...optional.map((name) =>
        `#ifndef ${name}\n#define ${name} ${macros[name] ?? 0}\n#endif`
      ),
      "int main(void) {",
      ...expected.map(([code]) =>
        `printf("%s=%u\\n", "${code}", (unsigned)(${code}));`
      ),
      "}",
    ].join("\n"),
  );
  const printed = await output(await compile(source, [], compiler), []);
  assertEquals(
    printed.trim().split("\n"),
    expected.map(([code, value]) => `${code}=${value}`),
  );
}

test(
  "the host's tables match a C probe",
  { needs: ["a C compiler"] },
  () => assertProbe("cc"),
);
test("the Linux tables match a C probe against musl", {
  needs: ["Linux", "musl-gcc"],
}, () => assertProbe("musl-gcc"));
