#include "panel/messages.hpp"

#include "mailbox/settings.hpp"

#include <algorithm>

namespace asigw::panel {
namespace {

// A row for each Message. Character displays differ beyond ASCII, so there are no accents.
constexpr std::array<std::array<std::string_view, language_names.size()>, 17> translations = {{
    {"no error", "kein Fehler", "aucune erreur", "nessun errore", "sin errores"},
    {"missing slave", "Slave fehlt", "esclave absent", "slave mancante", "falta esclavo"},
    {"unknown slave", "Slave unbekannt", "esclave inconnu", "slave ignoto", "esclavo ajeno"},
    {"wrong slave type", "falscher Typ", "type incorrect", "tipo errato", "tipo incorrecto"},
    {"address twice", "Doppeladresse", "adresse double", "indirizzo doppio", "direccion doble"},
    {"new slave", "neuer Slave", "nouvel esclave", "nuovo slave", "esclavo nuevo"},
    {"periphery fault", "Peripheriefehler", "defaut periph.", "guasto perif.", "fallo periferia"},
    {"AS-i power fail", "AS-i ohne Strom", "defaut alim AS-i", "manca tensione", "falta tension"},
    {"offline", "offline", "hors ligne", "fuori linea", "fuera de linea"},
    {"searching slaves", "suche Slaves", "recherche", "ricerca slave", "buscando"},
    {"config. mode", "Projektierung", "configuration", "configurazione", "configuracion"},
    {"buttons locked", "Tasten gesperrt", "touches bloquees", "tasti bloccati", "teclas bloquead."},
    {"host is running", "Host ist aktiv", "hote actif", "host attivo", "host activo"},
    {"failed", "fehlgeschlagen", "echec", "non riuscito", "ha fallado"},
    {"program running", "Programm aktiv", "programme actif", "programma attivo", "programa activo"},
    {"not driven", "nicht betrieben", "non pilote", "non pilotato", "no controlado"},
    {"address twice?", "Doppeladresse?", "adresse double?", "indir. doppio?", "direccion doble?"},
}};

}  // namespace

std::string translate(gateway::Gateway& gateway, Message message) {
  const std::uint32_t language =
      gateway.store().settings().value(mailbox::language_setting, mailbox::factory_language);
  return std::string(translations.at(static_cast<std::size_t>(message))
                         .at(std::clamp<std::size_t>(language, 1, language_names.size()) - 1));
}

Message message_about(const asi::Master& master, asi::SlaveAddress address) {
  if (master.image().garbled.has(address)) {
    return Message::probable_duplicate;
  }
  switch (master.verdict().condition(address)) {
    case asi::Condition::missing: return Message::missing_slave;
    case asi::Condition::unprojected: return Message::unknown_slave;
    case asi::Condition::wrong_profile: return Message::wrong_type;
    case asi::Condition::duplicate: return Message::duplicate_address;
    case asi::Condition::unaddressed: return Message::new_slave;
    default:
      if (master.verdict().undriven.has(address)) {
        return Message::not_driven;
      }
      return master.image().peripheral_faults.has(address) ? Message::peripheral_fault
                                                           : Message::no_error;
  }
}

}  // namespace asigw::panel
