/** The inner loop of COPY FROM. src/copy/input/ calls it. */
export { describeField, fieldBytes, readField, readNull } from "./fields";
export { describeLines, nextByte, readPlainRows } from "./lines";
export { joinStrings, pointStrings, storeString } from "./strings";
