// A machine with a Zigbee dongle and a UART: as its files show it, as udev does, and as it is listed.

const NAME = "usb-ITead_Sonoff_Zigbee_3.0_USB_Dongle_Plus_a1b2-if00-port0";
const USB = "sys/devices/usb1/1-1";

export const FILES = {
  [`${USB}/idVendor`]: "10c4",
  [`${USB}/idProduct`]: "ea60",
  [`${USB}/serial`]: "a1b2",
  [`${USB}/manufacturer`]: "ITead",
  "sys/class/tty/ttyS0/device/uevent": "",
  "dev/ttyUSB0": "",
};

export const LINKS = {
  "sys/class/tty/ttyUSB0/device": `../../../../${USB}`,
  [`dev/serial/by-id/${NAME}`]: "../../ttyUSB0",
  "dev/serial/by-id/usb-unplugged": "../../ttyUSB1",
};

/** What `udevadm info -e` prints. */
export const UDEV = `P: /devices/usb1/1-1/tty/ttyUSB0
N: ttyUSB0
E: DEVNAME=/dev/ttyUSB0
E: ID_VENDOR_ENC=ITead
E: ID_VENDOR_ID=10c4
E: ID_MODEL_ID=ea60
E: ID_SERIAL_SHORT=a1b2
E: DEVLINKS=/dev/serial/by-id/${NAME}

P: /devices/platform/serial8250/tty/ttyS0
N: ttyS0
E: DEVNAME=/dev/ttyS0
`;

export const LISTED = [
  {
    path: "/dev/ttyUSB0",
    manufacturer: "ITead",
    serialNumber: "a1b2",
    pnpId: NAME,
    vendorId: "10c4",
    productId: "ea60",
  },
  { path: "/dev/ttyS0" },
];
