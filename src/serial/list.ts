import { HOST_ABI, type Platform } from "../../ffi/abi/mod.ts";
import { listFolder, readAttribute, resolvePath } from "../../ffi/files.ts";
import { traitsOf } from "../../ffi/traits.ts";
import { withoutUndefined } from "./settings.ts";

/** A serial port that the machine has. The USB details are known on Linux only. */
export interface SerialPortInfo {
  /** What to pass to {@linkcode openSerial}. */
  path: string;
  /** The USB vendor's id, such as `0x0403`. */
  usbVendorId?: number;
  /** The USB product's id. */
  usbProductId?: number;
  /** The USB device's serial number. */
  serialNumber?: string;
  /** The USB device's maker. */
  manufacturer?: string;
  /** The USB device's name. */
  product?: string;
}

/** The USB device is some folders above the port's own. */
function usbDetails(device: string, top: string): Partial<SerialPortInfo> {
  for (
    let at = device;
    at.length > top.length;
    at = at.slice(0, at.lastIndexOf("/"))
  ) {
    const vendor = readAttribute(`${at}/idVendor`);
    const product = readAttribute(`${at}/idProduct`);
    if (vendor === undefined || product === undefined) continue;
    return withoutUndefined({
      usbVendorId: parseInt(vendor, 16),
      usbProductId: parseInt(product, 16),
      serialNumber: readAttribute(`${at}/serial`),
      manufacturer: readAttribute(`${at}/manufacturer`),
      product: readAttribute(`${at}/product`),
    });
  }
  return {};
}

function fromSysfs(root: string): SerialPortInfo[] {
  const folder = `${root}/sys/class/tty`;
  return listFolder(folder).flatMap((name) => {
    // Consoles and ptys have no device. A UART that was never found has type 0.
    const device = resolvePath(`${folder}/${name}/device`);
    if (
      device === undefined || readAttribute(`${folder}/${name}/type`) === "0"
    ) {
      return [];
    }
    // sysfs writes a slash in a device's name as "!".
    return {
      path: `/dev/${name.replaceAll("!", "/")}`,
      ...usbDetails(device, root),
    };
  });
}

/** The ports of a system whose file tree starts at `root`. */
export function portsUnder(root: string, os: Platform): SerialPortInfo[] {
  const traits = traitsOf(os);
  const names = traits.serialDeviceNames;
  const ports = names === null ? fromSysfs(root) : listFolder(`${root}/dev`)
    .filter((name) => names.test(name))
    .map((name) => ({ path: `/dev/${name}` }));
  const isUsb = ({ path, usbVendorId }: SerialPortInfo): boolean =>
    traits.usbDeviceNames?.test(path.slice("/dev/".length)) ??
      usbVendorId !== undefined;
  return ports.sort((a, b) =>
    Number(isUsb(b)) - Number(isUsb(a)) ||
    a.path.localeCompare(b.path, "en", { numeric: true })
  );
}

export function hostPorts(): SerialPortInfo[] {
  return portsUnder("", HOST_ABI.os);
}

/** Where udev links each USB port, under a name that says which device it is. */
const BY_ID = "/dev/serial/by-id";

/** Those names, by the port's path. A system with no udev has none. */
export function stableNames(): Map<string | undefined, string> {
  const names = listFolder(BY_ID);
  return new Map(names.map((name) => [resolvePath(`${BY_ID}/${name}`), name]));
}

/**
 * The machine's serial ports: USB devices first, and then by path. It opens none of them.
 *
 * @throws {Deno.errors.NotCapable} Without `--allow-ffi`, like every call.
 *
 * @example
 * ```ts
 * import { listSerialPorts } from "@ttykit/termios/serial";
 *
 * const ports = await listSerialPorts();
 * const arduino = ports.find(({ usbVendorId }) => usbVendorId === 0x2341);
 * ```
 */
export function listSerialPorts(): Promise<SerialPortInfo[]> {
  return Promise.try(hostPorts);
}
