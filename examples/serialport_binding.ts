// The binding for node-serialport is in the package, as "@ttykit/termios/serialport":
//
//   import { SerialPortStream } from "npm:@serialport/stream@13.0.0";
//   import { binding } from "@ttykit/termios/serialport";
//
//   const port = new SerialPortStream({ binding, path: "/dev/ttyUSB0", baudRate: 9600 });
//
// For a package that imports serialport itself, import "@ttykit/termios/register" first.
export * from "../src/compat/serialport.ts";
